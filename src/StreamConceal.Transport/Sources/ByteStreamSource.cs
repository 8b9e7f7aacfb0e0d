using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegPs;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Transport.Sources;

/// <summary>A file or a pipe of MPEG-TS, MPEG-PS or bare Annex B. It has no times of arrival.</summary>
internal sealed class ByteStreamSource : IMediaSource
{
    /// <summary>The size of a usual datagram, so that the end of a picture is seen as soon as it would be live.</summary>
    private const int PieceLength = TsDemuxer.PacketsPerDatagram * TsPacket.Length;

    private readonly string name;
    private readonly (FeedKind Kind, VideoCodec? Codec) content;
    private readonly InputSettings settings;
    private readonly ILogger logger;
    private readonly Stream file;
    private readonly long length;

    /// <summary>Opens the file twice: to find its parameter sets, and to play it.</summary>
    public ByteStreamSource(
        Func<Stream> open, string name, (FeedKind Kind, VideoCodec? Codec) content, InputSettings settings, ILogger logger)
    {
        (this.name, this.content, this.logger) = (name, content, logger);
        using Stream first = open();
        ParameterSets? late = ParameterSetSearch.Run((sink, cancellation) =>
            Play(first, sink, settings with { SideTracks = null }, new ReceptionCounters(), NullLogger.Instance, cancellation));
        (this.settings, file) = (settings with { LateParameterSets = late }, open());
        length = file.Length;
    }

    public bool IsLive => false;

    public double? Progress => length == 0 ? null : Math.Min(1, (double)Counters.BytesReceived / length);

    public ReceptionCounters Counters { get; } = new();

    public TimeSpan Now => TimeSpan.Zero;

    public void Run(IMediaSink sink, CancellationToken cancellation) =>
        Play(file, sink, settings, Counters, logger, cancellation);

    public void Dispose() => file.Dispose();

    private void Play(
        Stream bytes, IMediaSink sink, InputSettings chosen, ReceptionCounters counters, ILogger log,
            CancellationToken cancellation)
    {
        var assembler = new AccessUnitAssembler(sink, counters, log) { LateParameterSets = chosen.LateParameterSets };
        assembler.Restart(content.Kind == FeedKind.AnnexB ? VideoCarrier.AnnexB : VideoCarrier.MpegTs);
        assembler.SetCodec(content.Codec ?? default);
        IByteStreamReader reader = content.Kind switch
        {
            FeedKind.MpegTs => new TsDemuxer(assembler, new AudioOutlet(sink), chosen.Stream, log, chosen.SideTracks)
            {
                Name = name,
                OnLoss = packets => counters.PacketsLost += packets,
            },
            FeedKind.MpegPs => new PsDemuxer(assembler, new AudioOutlet(sink), log, content.Codec) { Name = name },
            _ => new AnnexBReader(assembler),
        };
        byte[] piece = new byte[PieceLength];
        while (!cancellation.IsCancellationRequested && bytes.Read(piece) is var count and > 0)
        {
            counters.BytesReceived += count;
            counters.PacketsReceived = content.Kind == FeedKind.MpegTs ? counters.BytesReceived / TsPacket.Length : 0;
            reader.Read(piece.AsSpan(0, count), Now);
            assembler.AnnounceCatchingUp();
        }

        reader.Complete();
        assembler.AnnounceCatchingUp();
        if (assembler.PicturesDelivered == 0 && !cancellation.IsCancellationRequested)
        {
            throw new InputException($"{name} holds no H.264 or H.265 picture");
        }
    }
}
