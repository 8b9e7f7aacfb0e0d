using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Codecs.Files;
using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Cli.Impair;

/// <summary>
/// Plays the picture of a video file as an RTP sender would. H.264 and H.265 are sent as they are, anything else as H.264.
/// </summary>
internal sealed class VideoFileSender
{
    private readonly string path;
    private readonly bool needsEncoding;
    private readonly VideoCodec codec;
    private readonly FrameRate rate;

    /// <exception cref="CodecException">The file holds no video that can be read.</exception>
    public VideoFileSender(string path)
    {
        this.path = path;
        using CodedFileReader? coded = CodedFileReader.TryOpen(path, out _);
        using FrameFileReader frames = new(path);
        rate = frames.FrameRate;

        // A bare bitstream has no timestamps, and with B-frames they cannot be made by counting.
        needsEncoding = coded is null || (coded.ReorderDepth > 0 && coded.Read(out FilePacket first) && first.Timestamp is null);
        codec = !needsEncoding && coded!.IsH265 ? VideoCodec.H265 : VideoCodec.H264;
    }

    private delegate void PictureHandler(ReadOnlySpan<byte> annexB, long timestamp, long decodingTime);

    /// <summary>Is given the session description before the first packet is sent.</summary>
    public required Action<string> OnSdp { get; init; }

    /// <summary>How many times to play the file, as one unbroken stream.</summary>
    public long Plays { get; init; } = 1;

    public void Send(RtpSenderSettings stream, TimeSpan start, IDatagramSink sink, CancellationToken cancellation)
    {
        stream = stream with { Codec = codec };
        RtpPacketizer packetizer = new(stream, sink);
        long? firstDecodingTime = null;
        long offset = 0;
        long end = 0;
        for (long play = 0; play < Plays && !cancellation.IsCancellationRequested; play++, offset = end)
        {
            if (needsEncoding)
            {
                Encode(SendPicture, cancellation);
            }
            else
            {
                Copy(SendPicture, cancellation);
            }
        }

        sink.Complete();

        void SendPicture(ReadOnlySpan<byte> annexB, long timestamp, long decodingTime)
        {
            if (firstDecodingTime is null)
            {
                firstDecodingTime = decodingTime;
                OnSdp(SdpText.Describe(stream, annexB));
            }

            long due = offset + decodingTime - firstDecodingTime.Value;
            end = Math.Max(end, due + rate.Interval);
            packetizer.Send(
                annexB, offset + timestamp, start + MediaTime.ToTimeSpan(due), spread: MediaTime.ToTimeSpan(rate.Interval / 2));
        }
    }

    private void Copy(PictureHandler send, CancellationToken cancellation)
    {
        using CodedFileReader file = CodedFileReader.Open(path);
        long? next = null;
        while (!cancellation.IsCancellationRequested && file.Read(out FilePacket packet))
        {
            if (!packet.IsAudio)
            {
                long decodingTime = packet.DecodingTime ?? next ?? packet.Timestamp - (file.ReorderDepth * rate.Interval) ?? 0;
                send(packet.Data, packet.Timestamp ?? decodingTime, decodingTime);
                next = decodingTime + rate.Interval;
            }
        }
    }

    private void Encode(PictureHandler send, CancellationToken cancellation)
    {
        using FrameFileReader file = new(path);
        using VideoFrame frame = new();

        // One thread makes the same packets on every machine, as a seed promises.
        EncoderSettings settings = new() { Threads = 1 };
        using VideoEncoder encoder = new(
            file.Format, rate, settings, packet => send(packet.Data, packet.Timestamp, packet.Timestamp));
        for (long index = 0; !cancellation.IsCancellationRequested && file.Read(frame); index++)
        {
            encoder.Encode(frame, index * rate.Interval);
        }

        encoder.Finish();
    }
}
