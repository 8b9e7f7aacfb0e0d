using System.Buffers.Binary;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Session;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>What a stream holds, and what it allocates once it runs.</summary>
internal static class Memory
{
    private const int WarmUpFrames = 600;

    /// <summary>The last frames come out while the stream is being closed.</summary>
    private const int ClosingFrames = 5;

    /// <summary>A buffer grows when a frame or a loss is larger than any before, which no warm-up can rule out.</summary>
    private const double GrowthPercent = 0.5;

    public static IEnumerable<Figure> Measure(Bench bench)
    {
        Usage usage = Usage.Of(bench.Repair(bench.Footage.Capture(new Feed(1080).Lossy), "-o", "null"));
        yield return Figure.AtMost("1080p, 2% loss, to `null`: peak memory", usage.PeakMegabytes, 150, " MB", "resident");

        using TempFolder folder = new();
        Feed feed = new Feed(540) { Frames = 3000 }.Lossy;
        string capture = Twice(bench.Footage, feed).SaveAs(folder["twice.pcap"]);
        StreamSession session = new(new StreamOptions { Input = capture, Outputs = { "null" } }, NullLogger.Instance);
        AllocationWatch watch = new(2 * feed.Frames);
        using (session.Attach(watch))
        {
            session.Run(CancellationToken.None);
        }

        yield return Allocating(
            "540p, 2% loss: frames that allocate anything", watch.Bytes[WarmUpFrames..feed.Frames], GrowthPercent);
        yield return Allocating("the same when those frames and losses come again", watch.Bytes[feed.Frames..^ClosingFrames], 0);
    }

    private static Figure Allocating(string measure, List<long> bytes, double limit)
    {
        int count = bytes.Count(each => each > 0);
        return Figure.AtMost(
            measure, 100.0 * count / bytes.Count, limit, "%", $"{count} of {bytes.Count}; {bytes.Sum() / 1000} kB in all");
    }

    /// <summary>What arrives of a feed, followed without a break by the same packets with their counters moved on.</summary>
    private static DatagramRecording Twice(Footage footage, Feed feed)
    {
        int packets = footage.Sent(feed).Datagrams.Count;
        int ticks = feed.Frames * (FrameRate.ClockRate / Feed.FrameRate);
        DatagramRecording first = footage.Received(feed);
        return new() { Datagrams = [.. first.Datagrams, .. first.Datagrams.Select(Again)] };

        RecordedDatagram Again(RecordedDatagram datagram)
        {
            byte[] packet = [.. datagram.Payload];
            Span<byte> sequence = packet.AsSpan(2), timestamp = packet.AsSpan(4);
            BinaryPrimitives.WriteUInt16BigEndian(sequence, (ushort)(BinaryPrimitives.ReadUInt16BigEndian(sequence) + packets));
            BinaryPrimitives.WriteInt32BigEndian(timestamp, BinaryPrimitives.ReadInt32BigEndian(timestamp) + ticks);
            return datagram with { Payload = packet, Time = datagram.Time + (feed.Frames * Feed.Interval) };
        }
    }

    /// <summary>Reads the managed allocations of all threads at each frame.</summary>
    private sealed class AllocationWatch(int frames) : IFrameSink
    {
        private long total;

        /// <summary>What was allocated for each frame.</summary>
        public List<long> Bytes { get; } = new(frames);

        public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
        {
            long before = total;
            total = GC.GetTotalAllocatedBytes(precise: true);
            Bytes.Add(total - before);
        }
    }
}
