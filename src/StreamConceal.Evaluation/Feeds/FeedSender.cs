using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Evaluation.Feeds;

/// <summary>Imitates a kind of real sender: encodes frames with x264, and cuts them into RTP packets.</summary>
/// <param name="Name">What users call it.</param>
/// <param name="Profile">The H.264 profile.</param>
/// <param name="Options">x264's options, on top of its <c>veryfast</c> preset and a rate factor of 22.</param>
internal sealed record FeedSender(string Name, string Profile, string Options)
{
    /// <summary>One slice a frame, in fragments: a loss takes the rest of the frame.</summary>
    public static FeedSender Camera { get; } = new("camera", "high", "bframes=0:ref=1:keyint=60");

    /// <summary>One slice a packet.</summary>
    public static FeedSender Conference { get; } = new("conference", "baseline", "ref=1:keyint=60:slice-max-size=1200");

    /// <summary>Four slices, and intra refresh in place of keyframes.</summary>
    public static FeedSender Drone { get; } = new("drone", "main", "bframes=0:ref=1:keyint=30:intra-refresh=1:slices=4");

    public static FeedSender Broadcast { get; } = new("broadcast", "high", "bframes=3:b-pyramid=normal:ref=3:keyint=60");

    public static IReadOnlyList<FeedSender> All { get; } = [Camera, Conference, Drone, Broadcast];

    public RtpSenderSettings Packets { get; init; } = new();

    /// <summary>One thread, so that every machine makes the same packets.</summary>
    private EncoderSettings Settings => new()
    {
        Preset = "veryfast",
        Tune = null,
        Profile = Profile,
        Quality = 22,
        Threads = 1,
        Options = $"cpu-independent=1:{Options}",
    };

    /// <summary>
    /// Each picture leaves in the first half of its interval. A frame need be valid only until the next is taken.
    /// </summary>
    public DatagramRecording Send(IEnumerable<VideoFrame> frames, FrameRate rate)
    {
        DatagramRecording feed = new();
        RtpPacketizer packetizer = new(Packets, feed);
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
