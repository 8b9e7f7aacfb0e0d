using StreamConceal.Testing;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Sources;

/// <summary>SRT and RIST, from their own projects' senders, with <c>impair</c> as the link.</summary>
public sealed class ContributionInputTests
{
    private const string Passphrase = "passphrase=0123456789";

    private static readonly TestClip Clip = new();

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void Srt_recovers_what_the_link_loses(bool listens, bool isH265)
    {
        TestClip clip = Clip with { IsH265 = isH265 };
        Reception got = ReceiveSrt(clip, listens, $"{Passphrase}&latency=2000", "--loss", "3%");

        Assert.Equal(0, got.Counters.PacketsLost);
        Assert.All(got.Units, unit =>
            Assert.Contains(Pictures.Of(clip), sent => sent.Exists(nal => nal.SequenceEqual(unit.Nals[^1]))));
    }

    [Fact]
    public void What_Srt_gives_up_on_is_a_gap_in_its_exact_place() =>
        ReceiveSrt(Clip, listens: true, $"{Passphrase}&latency=20", "--loss", "8%", "--delay", "60ms")
            .AssertNothingIsSpliced(Pictures.Of(Clip));

    [Fact]
    public void A_wrong_passphrase_gets_one_line_that_does_not_show_it()
    {
        int port = FreePort.Udp();
        using ChildProcess sender = ChildProcess.Start(
            "srt-live-transmit", "-q", $"udp://127.0.0.1:{FreePort.Udp()}", $"srt://127.0.0.1:{port}?mode=listener&{Passphrase}");
        sender.WaitForUdpPort(port);

        InputException refusal = Assert.Throws<InputException>(() =>
        {
            using LiveInput input = new($"srt://127.0.0.1:{port}?passphrase=9876543210");
            input.End();
        });

        Assert.Equal($"srt://127.0.0.1:{port} refused the passphrase", refusal.Message);
    }

    [Fact]
    public void Rist_asks_ristsender_again_for_what_is_lost()
    {
        (int feed, int port) = (FreePort.Udp(), FreePort.Udp());
        using LiveInput input = new($"rist://127.0.0.1:{port}", "loss=5%", new() { Latency = TimeSpan.FromSeconds(1) });
        using ChildProcess sender =
            ChildProcess.Start("ristsender", "-p", 0, "-i", $"udp://127.0.0.1:{feed}", "-o", $"rist://127.0.0.1:{port}");
        using ChildProcess camera = Play(Clip, feed);

        Reception got = input.Until(reception => reception.Count >= 60
            && reception.Counters.PacketsRecoveredByRetransmission >= 3).Stop();

        Assert.True(
            got.Counters.PacketsLost < got.Counters.PacketsRecoveredByRetransmission, $"{got.Counters.PacketsLost} were lost");
    }

    private static ChildProcess Play(TestClip clip, int port) =>
        Programs.StartFfmpeg("-re", "-stream_loop", -1, "-i", clip.As("ts"), "-c", "copy", "-f", "mpegts",
            $"udp://127.0.0.1:{port}?pkt_size=1316");

    private static Reception ReceiveSrt(TestClip clip, bool listens, string options, params object[] link)
    {
        (int feed, int relayed, int port) = (FreePort.Udp(), FreePort.Udp(), FreePort.Udp());
        (string listener, string caller) =
            ($"srt://127.0.0.1:{port}?mode=listener&{options}", $"srt://127.0.0.1:{relayed}?{options}");
        using ChildProcess relay =
            Programs.StartCli(["impair", $"udp://127.0.0.1:{relayed}", "-o", $"udp://127.0.0.1:{port}", "--seed", 1, .. link]);
        relay.WaitForUdpPort(relayed);
        using ChildProcess sender = ChildProcess.Start("srt-live-transmit", "-q", $"udp://127.0.0.1:{feed}", listens ? caller
            : listener);
        using ChildProcess camera = Play(clip, feed);
        if (!listens)
        {
            sender.WaitForUdpPort(port);
        }

        using LiveInput input = new(listens ? listener : caller);
        Reception got = input.Until(reception => reception.Count >= 90).Stop();

        // It was joined and left in the middle of a picture.
        got.Units.RemoveAt(got.Units.Count - 1);
        got.Units.RemoveAt(0);
        return got;
    }
}
