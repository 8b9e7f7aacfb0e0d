using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Codecs.Pictures;
using StreamConceal.Concealment.Guidance;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Evaluation.Feeds;

/// <summary>Imitates a kind of real sender: encodes frames with x264 or x265, and cuts them into RTP packets.</summary>
/// <param name="Name">What users call it.</param>
/// <param name="Profile">The profile.</param>
/// <param name="Options">The encoder's, on top of its <c>veryfast</c> preset and a rate factor of 22, or 24 for x265.</param>
internal sealed record FeedSender(string Name, string Profile, string Options)
{
    /// <summary>One slice a frame, in fragments: a loss takes the rest of the frame.</summary>
    public static FeedSender Camera { get; } = new("camera", "high", "bframes=0:ref=1:keyint=60");

    /// <summary>One slice a packet.</summary>
    public static FeedSender Conference { get; } = new("conference", "baseline", "ref=1:keyint=60:slice-max-size=1200");

    /// <summary>Four slices, and intra refresh in place of keyframes.</summary>
    public static FeedSender Drone { get; } = new("drone", "main", "bframes=0:ref=1:keyint=30:intra-refresh=1:slices=4");

    public static FeedSender Broadcast { get; } = new("broadcast", "high", "bframes=3:b-pyramid=normal:ref=3:keyint=60");

    public static FeedSender Camera265 { get; } = new("camera265", "main", "bframes=0:ref=1:keyint=60:wpp=0") { IsH265 = true };

    /// <summary>Four slices, with wavefronts.</summary>
    public static FeedSender Drone265 { get; } = new("drone265", "main", "bframes=0:ref=1:keyint=60:slices=4") { IsH265 = true };

    public static FeedSender Broadcast265 { get; } =
        new("broadcast265", "main", "bframes=3:ref=3:keyint=60:open-gop=1") { IsH265 = true };

    public static IReadOnlyList<FeedSender> All { get; } = [Camera, Conference, Drone, Broadcast];

    public static IReadOnlyList<FeedSender> OfBothCodecs { get; } = [.. All, Camera265, Drone265, Broadcast265];

    public bool IsH265 { get; init; }

    public RtpSenderSettings Packets { get; init; } = new();

    /// <summary>One thread, so that every machine makes the same packets.</summary>
    private EncoderSettings Settings => new()
    {
        Name = IsH265 ? EncoderSettings.X265 : EncoderSettings.X264,
        Preset = "veryfast",
        Tune = null,
        Profile = Profile,
        Quality = IsH265 ? 24 : 22,
        Threads = 1,
        Options = IsH265 ? Options : $"cpu-independent=1:{Options}",
    };

    /// <summary>A camera's second stream of these frames, at a third of their width and height.</summary>
    public static DatagramRecording SendSubstream(IEnumerable<VideoFrame> frames, FrameRate rate)
    {
        using FrameScaler scaler = new();
        return new FeedSender("substream", "main", "bframes=0:ref=1:keyint=50:crf=24").Send(
            frames.Select(frame =>
                scaler.Convert(frame, VideoFormat.Of(frame) with { Width = Third(frame.Width), Height = Third(frame.Height) })),
            rate);

        static int Third(int size) => Math.Max(Guide.LeastSize, size / 6 * 2);
    }

    /// <summary>
    /// Each picture leaves in the first half of its interval. A frame need be valid only until the next is taken.
    /// </summary>
    public DatagramRecording Send(IEnumerable<VideoFrame> frames, FrameRate rate)
    {
        DatagramRecording feed = new();
        RtpPacketizer packetizer = new(Packets with { Codec = IsH265 ? VideoCodec.H265 : VideoCodec.H264 }, feed);
        TimeSpan interval = TimeSpan.FromSeconds((double)rate.Interval / FrameRate.ClockRate);
        VideoEncoder? encoder = null;
        long sent = 0;
        try
        {
            foreach ((int index, VideoFrame frame) in frames.Index())
            {
                encoder ??= new VideoEncoder(
                    VideoFormat.Of(frame).ToYuv420() with { IsInterlaced = false },
                    rate,
                    Settings,
                    packet => packetizer.Send(packet.Data, packet.Timestamp, sent++ * interval, interval / 2));
                encoder.Encode(frame, index * rate.Interval);
            }

            encoder?.Finish();
            return feed;
        }
        finally
        {
            encoder?.Dispose();
        }
    }
}
