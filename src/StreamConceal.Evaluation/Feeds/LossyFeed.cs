using StreamConceal.Impairment;
using StreamConceal.Impairment.Settings;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Evaluation.Feeds;

/// <summary>Puts a recorded feed through a lossy network.</summary>
internal static class LossyFeed
{
    /// <summary>A whole group of B-frames. No receiver can know of frames that are lost after the last packet it gets.</summary>
    public const int SparedAtEnd = 4;

    /// <summary>The first frame and the last few arrive whole, so that every method shows the same span.</summary>
    public static DatagramRecording Of(DatagramRecording clean, ImpairmentSettings network)
    {
        List<IGrouping<uint, RecordedDatagram>> frames = FramesIn(clean);
        DatagramRecording exposed = new() { Datagrams = [.. frames.Skip(1).SkipLast(SparedAtEnd).SelectMany(frame => frame)] };
        DatagramRecording received = new() { Datagrams = [.. frames.Take(1).SelectMany(frame => frame)] };
        exposed.Replay(new Impairer(network, received));
        received.Datagrams.AddRange(frames.Skip(1).TakeLast(SparedAtEnd).SelectMany(frame => frame));
        return network.Late.Share > 0
            ? new() { Datagrams = [.. received.Datagrams.OrderBy(datagram => datagram.Time)] }
            : received;
    }

    /// <summary>The packets of each frame, by RTP timestamp, in sending order.</summary>
    public static List<IGrouping<uint, RecordedDatagram>> FramesIn(DatagramRecording feed) =>
        [.. feed.Datagrams.GroupBy(TimestampOf)];

    private static uint TimestampOf(RecordedDatagram datagram) =>
        RtpPacket.TryParse(datagram.Payload, out RtpPacket packet) ? packet.Header.Timestamp : 0;
}
