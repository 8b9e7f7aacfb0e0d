using StreamConceal.Impairment;
using StreamConceal.Impairment.Fec;
using StreamConceal.Impairment.Settings;
using StreamConceal.Pipeline;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Soak;

/// <summary>
/// A sender with FEC, behind a bad network. It changes its picture size and its way of coding all through the run. For the
/// first 60% it keeps its counters, which in 24 hours is long enough for the timestamp to go full circle; then it restarts often.
/// </summary>
internal sealed class RestlessSender
{
    public const string Network =
        "loss=2%,burst=2,late=1%,outage=2s/170s,delay=10ms,jitter=5ms,duplicate=0.2%,corrupt=0.02%,seed=1";

    private const int Changes = 200;
    private const int ChangesBetweenRestarts = 2;
    private const int FramesOfSilence = 45;
    private const int TicksPerFrame = 90_000 / TestClip.FrameRate;

    private readonly VideoCodec codec;
    private readonly TestClip[] footage;
    private readonly List<(byte[] Data, long Timestamp)>[] clips;

    public RestlessSender(VideoCodec codec, params (int Width, int Height)[] sizes)
    {
        TestClip model = new() { Frames = 60, KeyInterval = 30, IsH265 = codec == VideoCodec.H265 };
        this.codec = codec;
        footage =
        [
            .. Enum.GetValues<Sender>().SelectMany(sender =>
                sizes.Select(size => model with { Sender = sender, Width = size.Width, Height = size.Height })),
        ];
        clips = [.. footage.Select(clip => clip.AccessUnits())];
    }

    public long Frames { get; private set; }

    public int SizeChanges { get; private set; }

    public int Restarts { get; private set; }

    /// <summary>From the first frame to the last, silences included.</summary>
    public TimeSpan Span { get; private set; }

    /// <summary>The substream has the same pictures, at half the size and in H.264, with losses of its own.</summary>
    public ImpairmentCounters Send(TimeSpan duration, IDatagramSink output, IDatagramSink substream)
    {
        List<(byte[] Data, long Timestamp)>[] small = [.. footage.Select(Shrink)];
        RtpPacketizer second = new(new RtpSenderSettings(), new Impairer(ImpairmentSettings.Parse("loss=1%,seed=2"), substream));
        Impairer network = new(ImpairmentSettings.Parse(Network), output);
        long total = (long)(duration.TotalSeconds * TestClip.FrameRate);
        long slot = 0;
        IDatagramSink inlet = FecScheme.Parse("ulp:8").Protect(new SparedStart(output, network));
        RtpPacketizer packetizer = Start(inlet, slot);
        while (slot < total)
        {
            foreach ((int index, (byte[] data, long timestamp)) in clips[SizeChanges % clips.Length].Index())
            {
                Span = MediaTime.ToTimeSpan((slot + index) * TicksPerFrame);
                packetizer.Send(data, (slot * TicksPerFrame) + timestamp, Span, TestFeed.FrameInterval / 2);
                second.Send(small[SizeChanges % clips.Length][index].Data, (slot + index) * TicksPerFrame, Span, TimeSpan.Zero);
                Frames++;
            }

            slot += clips[0].Count;
            bool changes = slot < total && slot * Changes / total > SizeChanges;
            SizeChanges += changes ? 1 : 0;
            if (changes && SizeChanges % ChangesBetweenRestarts == 0 && slot > 0.6 * total)
            {
                slot += FramesOfSilence;
                Restarts++;
                packetizer = Start(inlet, slot);
            }
        }

        network.Complete();
        return network.Counters;
    }

    private static List<(byte[] Data, long Timestamp)> Shrink(TestClip clip)
    {
        using TempFolder folder = new();
        Programs.Ffmpeg(
            "-i", clip.Mp4, "-s", $"{clip.Width / 4 * 2}x{clip.Height / 4 * 2}",
            "-x264-params", "bframes=0:keyint=25:repeat-headers=1", folder["small.mp4"]);
        return TestFeed.AccessUnitsOf(folder["small.mp4"]);
    }

    /// <summary>Every other restart keeps the SSRC. Both counters start just before they wrap.</summary>
    private RtpPacketizer Start(IDatagramSink network, long slot) => new(
        new RtpSenderSettings
        {
            Codec = codec,
            MaxPayload = clips[0][0].Data.Length / 8,
            Ssrc = 1000 + (uint)(Restarts / 2),
            FirstSequenceNumber = ushort.MaxValue - 100,
            TimestampOffset = (uint)(-(slot + 90) * TicksPerFrame),
        },
        network);

    /// <summary>The first frame goes round the network, since the recording's time counts from the first frame shown.</summary>
    private sealed class SparedStart(IDatagramSink direct, IDatagramSink network) : DatagramStep(network)
    {
        public override void OnDatagram(in Datagram datagram) =>
            (datagram.Time < TestFeed.FrameInterval ? direct : Next).OnDatagram(datagram);
    }
}
