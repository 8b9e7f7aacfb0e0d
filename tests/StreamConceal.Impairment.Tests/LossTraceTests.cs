using StreamConceal.Impairment.Settings;
using StreamConceal.Impairment.Traces;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Impairment.Tests;

public class LossTraceTests
{
    private const string Header = "streamconceal-trace 1\n";

    [Fact]
    public void A_written_trace_replays_the_same_losses()
    {
        using TempFolder folder = new();
        DatagramRecording sent = Numbered(Enumerable.Range(0, 3000));
        DatagramRecording first = new();
        using (StreamWriter file = new(folder["a.trace"]))
        {
            TraceWriter trace = new(file);
            sent.Replay(new Impairer(ImpairmentSettings.Parse("loss=10%,burst=3,outage=50ms@1s"), first) { Trace = trace });
            trace.Complete();
        }

        Assert.InRange(first.Datagrams.Count, 2000, 2950);
        Assert.Equal(
            first.Datagrams.Select(d => d.Time), sent.Through($"trace={folder["a.trace"]}").Datagrams.Select(d => d.Time));
    }

    [Fact]
    public void A_trace_may_have_comments_and_CRLF_and_starts_again_at_its_end()
    {
        LossTrace.Player player =
            Read("# first\r\n\r\nstreamconceal-trace 1\r\n# by hand\r\n\r\npass 2\r\n drop\t1 # here\r\nend\r\n").Play();

        Assert.Equal("..x..x.", string.Concat(Enumerable.Range(0, 7).Select(_ => player.NextIsLost() ? 'x' : '.')));
    }

    [Theory]
    [InlineData("", "line 1: not a loss trace")]
    [InlineData("streamconceal-trace 2\npass 1\nend", "has version 2")]
    [InlineData(Header + "pass 5\ndrop -1\nend", "line 3: expected 'pass N'")]
    [InlineData("# first\n" + Header + "pass x\nend", "line 3: expected")]
    [InlineData(Header + "pass 0\nend", "line 2")]
    [InlineData(Header + "pass 99999999999999999999\nend", "line 2")]
    [InlineData(Header + "pass 5\ndrop 1", "cut short")]
    [InlineData(Header + "pass 5\nend\ndrop 1", "line 4: expected nothing after")]
    [InlineData(Header + "end", "holds no packets")]
    public void A_broken_trace_is_refused_with_its_line(string text, string message) =>
        Assert.Contains(message, Assert.Throws<FormatException>(() => Read(text)).Message);

    [Theory]
    [InlineData(new[] { 1, 2, 5, 6, 8 }, "..xx..x.")]
    [InlineData(new[] { 65_534, 65_535, 1 }, "..x.")]
    [InlineData(new[] { 2, 1, 3, 3, 5, 4 }, ".....")]
    [InlineData(new[] { 1, 2, 20_000, 3, 5 }, "...x.")]
    [InlineData(new[] { 1, 2, 20_000, 20_001, 20_003 }, "....x.")]
    public void Gaps_are_learned_through_wraps_disorder_strays_and_restarts(int[] sequenceNumbers, string expected)
    {
        TraceLearner learner = new();

        Numbered(sequenceNumbers).Replay(learner);

        Assert.Equal(expected, string.Concat(learner.Losses().Select(lost => lost ? 'x' : '.')));
    }

    private static LossTrace Read(string text) => LossTrace.Read(new StringReader(text), "a.trace");

    private static DatagramRecording Numbered(IEnumerable<int> sequenceNumbers) => new()
    {
        Datagrams =
        [
            .. sequenceNumbers.Select((number, index) => new RecordedDatagram(
                [0x80, 96, (byte)(number >> 8), (byte)number, .. new byte[10]],
                TimeSpan.FromMilliseconds(index),
                Source: default,
                Destination: default)),
        ],
    };
}
