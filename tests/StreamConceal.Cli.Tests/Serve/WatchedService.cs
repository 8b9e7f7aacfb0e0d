using StreamConceal.Testing;
using static StreamConceal.Cli.Tests.Serve.RunningService;

namespace StreamConceal.Cli.Tests.Serve;

/// <summary>One service for all who only look: a live lossy stream with an awkward name, a silent one, and a file.</summary>
public sealed class WatchedService : IDisposable
{
    public const string Awkward = "<img src=x onerror=alert(1)>\"a\\b/../%2F é";

    private readonly TempFolder folder = new();
    private readonly ChildProcess sender;

    public WatchedService()
    {
        int port = FreePort.Udp();
        string cutAtTheEnd = new TestClip().ToRtp().Through("drop-frames=43").SaveAs(folder["a.pcap"]);
        Dictionary<string, object> streams = new()
        {
            [Awkward] = new { Input = Rtp(port), Impair = "loss=10%,seed=1" },
            ["silent"] = new { Input = Rtp(FreePort.Udp()) },
            ["file"] = new { Input = cutAtTheEnd, Outputs = "null" },
        };
        Service = new RunningService(new { Http = new { AllowedHosts = "video.example", MaxViewers = 2 }, Streams = streams });
        sender = StartSender(port);
        Service.WaitFor(Awkward, stream => (long)stream["totals"]["macroblocksConcealed"] > 0, "concealment");
        Service.WaitForState("file", "finished");
    }

    internal RunningService Service { get; }

    public void Dispose()
    {
        sender.Dispose();
        Service.Dispose();
        folder.Dispose();
    }
}

[CollectionDefinition(nameof(WatchedService))]
public sealed class Watchers : ICollectionFixture<WatchedService>;
