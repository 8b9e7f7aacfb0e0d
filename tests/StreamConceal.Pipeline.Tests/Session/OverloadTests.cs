using Microsoft.Extensions.Time.Testing;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Session;
using StreamConceal.Testing;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Tests.Session;

public sealed class OverloadTests
{
    private readonly MessageLog log = new();
    private TimeSpan now;

    [Fact]
    public void The_preset_steps_down_under_lasting_overload_and_up_again_more_warily_each_time()
    {
        LoadGovernor governor = new(ConcealmentPreset.Best, log);

        Assert.Equal(ConcealmentPreset.Best, After(governor, seconds: 0.3, waitedMilliseconds: 400));
        Assert.Equal(ConcealmentPreset.Best, After(governor, 20, 0));
        Assert.Equal(ConcealmentPreset.Balanced, After(governor, 0.7, 400));
        Assert.Equal(ConcealmentPreset.Fast, After(governor, 3, 400));
        Assert.Equal(ConcealmentPreset.Balanced, After(governor, 11, 0));
        Assert.Equal(ConcealmentPreset.Fast, After(governor, 0.7, 400));
        Assert.Equal(ConcealmentPreset.Fast, After(governor, 15, 0));
        Assert.Equal(ConcealmentPreset.Best, After(governor, 100, 0));
        Assert.Equal((3, 3), (log.Count("steps down"), log.Count("steps up")));
    }

    [Fact]
    public async Task A_stuck_decoder_never_blocks_the_source_and_its_stale_backlog_is_dropped()
    {
        FakeTimeProvider time = new();
        using GatedSink decoder = new();
        LiveQueue queue = new(decoder, _ => { }, _ => { }, time);
        queue.Start();
        Send(0);
        Wait.Until(() => decoder.IsStuck, "the first picture");
        Enumerable.Range(1, 10_000).ToList().ForEach(Send);
        time.Advance(LiveQueue.MaxWait * 2);
        decoder.Gate.Set();
        Wait.Until(() => queue.PicturesDropped == 10_000, "the end of the backlog");
        Send(10_001);
        Send(10_002);
        queue.Complete();
        await queue.Completion;

        Assert.Equal([(0, false), (10_001, true), (10_002, false)], decoder.Units);

        void Send(int number) => queue.OnVideo(new AccessUnit([1, 2, 3], new() { Timestamp = number }));
    }

    [Fact]
    public void Losses_are_logged_as_one_sum_a_second()
    {
        FakeTimeProvider time = new();
        StreamStatistics statistics = new();
        using LossLog losses = new(() => statistics, time, log);
        for (int tenth = 0; tenth < 40; tenth++)
        {
            statistics.Reception.PacketsLost += tenth < 15 ? 2 : 0;
            time.Advance(TimeSpan.FromSeconds(0.1));
        }

        Assert.Equal(["Lost 20 packets", "Lost 10 packets"], log.Lines.Select(line => line.Split(';')[0]));
    }

    private ConcealmentPreset After(LoadGovernor governor, double seconds, int waitedMilliseconds)
    {
        for (TimeSpan end = now + TimeSpan.FromSeconds(seconds); now < end; now += TimeSpan.FromMilliseconds(40))
        {
            governor.Observe(TimeSpan.FromMilliseconds(waitedMilliseconds), now);
        }

        return governor.Preset;
    }

    private sealed class GatedSink : IMediaSink, IDisposable
    {
        public ManualResetEventSlim Gate { get; } = new();

        public List<(long, bool)> Units { get; } = [];

        public bool IsStuck { get; private set; }

        public void OnVideo(in AccessUnit unit)
        {
            IsStuck = true;
            Gate.Wait();
            Units.Add((unit.Info.Timestamp.Value, unit.Info.FollowsRestart));
        }

        public void OnCaughtUp()
        {
        }

        public void OnAudioFormat(AudioFormat format)
        {
        }

        public void OnAudio(ReadOnlySpan<byte> frame, long timestamp)
        {
        }

        public void Dispose() => Gate.Dispose();
    }
}
