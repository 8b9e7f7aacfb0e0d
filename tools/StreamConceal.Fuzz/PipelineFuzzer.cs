using System.Diagnostics;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Loop;
using StreamConceal.Testing;
using StreamConceal.Transport;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Fuzz;

/// <summary>
/// Runs mutated feeds from the capture to the repaired frame. Coverage cannot be traced through the native decoder,
/// so the mutations are blind; AddressSanitizer finds what they break.
/// </summary>
internal sealed class PipelineFuzzer : IFrameSink, IDisposable
{
    private static readonly TestClip Small = new() { Width = 96, Height = 80, Frames = 20, KeyInterval = 8 };
    private static readonly TestClip[] Clips =
    [
        Small,
        Small with { Sender = Sender.Conference, Width = 50, Height = 34, X264 = "slice-max-size=150" },
        Small with { Sender = Sender.Drone },
        Small with { Sender = Sender.Broadcast },
        Small with { Sender = Sender.Broadcast, Height = 96, X264 = "interlaced=1:slices=2" },
        Small with { Sender = Sender.Broadcast, Width = 16, Height = 48, X264 = "cabac=0:direct=temporal:weightp=2" },
        Small with { IsH265 = true, X265 = "ctu=64" },
        Small with { IsH265 = true, Sender = Sender.Conference, Width = 72, Height = 88, X265 = "ctu=16:rect=1:amp=1" },
        Small with { IsH265 = true, Sender = Sender.Broadcast, X265 = "open-gop=1:temporal-layers=1:weightb=1:slices=2" },
    ];

    private readonly StreamRepairer repairer;
    private int frames;

    private PipelineFuzzer(RepairSettings settings) => repairer = new StreamRepairer(settings, this, NullLogger.Instance);

    /// <summary>Each feed is saved before it runs, so that a crash leaves it behind.</summary>
    public static void Run(TimeSpan duration, string folder)
    {
        List<DatagramRecording> feeds = [.. Clips.Select(clip => clip.ToRtp(new RtpSenderSettings { MaxPayload = 200 }))];
        string path = Path.Combine(folder, "current.pcap");
        (long runs, long total) = (0, 0);
        for (Stopwatch watch = Stopwatch.StartNew(); watch.Elapsed < duration; runs++)
        {
            DatagramRecording feed = Mutate(feeds, Random.Shared);
            total += Replay(feed.SaveAs(path));
        }

        File.Delete(path);
        CheckingSink.Require(total > runs, "mutated feeds still reach the decoder");
        Console.WriteLine($"{runs} feeds, {total} frames");
    }

    /// <summary>The settings follow from the file's length, so that the file alone reproduces a finding.</summary>
    public static int Replay(string capture)
    {
        Random random = new((int)new FileInfo(capture).Length);
        using PipelineFuzzer sink = new(new RepairSettings
        {
            Method = random.GetItems([RepairMethod.Adaptive, RepairMethod.Adaptive, .. Enum.GetValues<RepairMethod>()], 1)[0],
            Preset = random.GetItems(Enum.GetValues<ConcealmentPreset>(), 1)[0],
            LookAhead = random.Next(6),
            JoinAtOnce = random.Next(2) == 0,
            Threads = 1,
        });
        try
        {
            using IMediaSource source =
                MediaSources.Open(capture, new InputSettings { Stream = 1 }, NullLogger.Instance, TimeProvider.System);
            source.Run(sink.repairer, CancellationToken.None);
        }
        catch (InputException)
        {
            // Too little is left of the feed.
        }

        sink.repairer.Finish();
        return sink.frames;
    }

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts) => frames++;

    public void Dispose() => repairer.Dispose();

    private static DatagramRecording Mutate(List<DatagramRecording> feeds, Random random)
    {
        const int Header = 12;
        List<RecordedDatagram> datagrams = [.. Any().Datagrams];
        for (int count = 1 << random.Next(6); count > 0 && datagrams.Count > 1; count--)
        {
            int at = random.Next(datagrams.Count);
            byte[] bytes = [.. datagrams[at].Payload];
            switch (random.Next(6))
            {
                case 0:
                    datagrams.RemoveRange(at, Math.Min(1 << random.Next(4), datagrams.Count - at - 1));
                    continue;
                case 1:
                    bytes = bytes[..random.Next(Header + 1, bytes.Length + 1)];
                    break;
                case 2:
                    // A packet of another stream in this one's place, which is often its parameter sets.
                    List<RecordedDatagram> other = Any().Datagrams;
                    bytes = [.. bytes[..Header], .. other[random.Next(2) * random.Next(other.Count)].Payload[Header..]];
                    break;
                case 3:
                    bytes[random.Next(bytes.Length)] ^= (byte)(1 << random.Next(8));
                    break;
                default:
                    // The headers of parameter sets and slices are at the start.
                    bytes[random.Next(Header, Math.Min(bytes.Length, Header + 20))] ^= (byte)(1 << random.Next(8));
                    break;
            }

            datagrams[at] = datagrams[at] with { Payload = bytes };
        }

        return new DatagramRecording { Datagrams = datagrams };

        DatagramRecording Any() => feeds[random.Next(feeds.Count)];
    }
}
