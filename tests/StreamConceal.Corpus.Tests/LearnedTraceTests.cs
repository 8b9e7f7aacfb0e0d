using StreamConceal.Testing;

namespace StreamConceal.Corpus.Tests;

public class LearnedTraceTests
{
    [CorpusFact]
    public void The_three_gaps_of_a_real_WebRTC_capture_are_learned()
    {
        using TempFolder folder = new();

        Programs.Cli("impair", SharedCorpus.PathOf("samples/webrtc.pcap"), "--learn-trace", folder["a.trace"]).EnsureSuccess();

        Assert.Equal(["drop 1", "drop 1", "drop 1"], File.ReadLines(folder["a.trace"]).Where(line => line[0] == 'd'));
    }
}
