using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Transport.Sources;

/// <summary>A file of MPEG-TS or bare Annex B. It has no times of arrival.</summary>
internal sealed class ByteStreamSource(Stream file, string name, VideoCarrier carrier, InputSettings settings, ILogger logger)
    : IMediaSource
{
    /// <summary>The size of a usual datagram, so that the end of a picture is seen as soon as it would be live.</summary>
    private const int PieceLength = TsDemuxer.PacketsPerDatagram * TsPacket.Length;

    private readonly long length = Math.Max(1, file.Length);

    /// <summary>Of bare Annex B; a container names its own.</summary>
    public VideoCodec Codec { get; init; }

    public bool IsLive => false;

    public double? Progress => Math.Min(1, (double)Counters.BytesReceived / length);

    public ReceptionCounters Counters { get; } = new();

    public TimeSpan Now => TimeSpan.Zero;

    public void Run(IMediaSink sink, CancellationToken cancellation)
    {
        var assembler = new AccessUnitAssembler(sink, Counters, logger);
        assembler.Restart(carrier);
        assembler.SetCodec(Codec);
        IByteStreamReader reader = carrier == VideoCarrier.AnnexB
            ? new AnnexBReader(assembler)
            : new TsDemuxer(assembler, new AudioOutlet(sink), settings.Stream, logger)
            {
                Name = name,
                OnLoss = packets => Counters.PacketsLost += packets,
            };
        byte[] piece = new byte[PieceLength];
        while (!cancellation.IsCancellationRequested && file.Read(piece) is var count and > 0)
        {
            Counters.BytesReceived += count;
            Counters.PacketsReceived = carrier == VideoCarrier.MpegTs ? Counters.BytesReceived / TsPacket.Length : 0;
            reader.Read(piece.AsSpan(0, count), Now);
            assembler.AnnounceCatchingUp();
        }

        reader.Complete();
        assembler.AnnounceCatchingUp();
        if (assembler.PicturesDelivered == 0 && !cancellation.IsCancellationRequested)
        {
            throw new InputException($"{name} holds no {assembler.Syntax.Name} picture");
        }
    }

    public void Dispose() => file.Dispose();
}
