using System.Text.Json;
using StreamConceal.Cli.Serve.Workers;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Session;
using StreamConceal.Testing;
using static StreamConceal.Cli.Tests.Serve.RunningService;

namespace StreamConceal.Cli.Tests.Serve;

/// <summary>What a crash or a hang costs the other streams is in <see cref="SupervisionTests"/>.</summary>
public sealed class IsolationTests
{
    [Fact]
    public void Worker_completes_its_recording_and_ends_with_a_killed_service_even_if_it_was_stopped()
    {
        using TempFolder folder = new();
        TestClip clip = new();
        using SteppedSender sender = new(clip, "loss=0%");
        using RunningService service = new(new { Streams = new { a = new { sender.Input, Outputs = folder["a.mp4"] } } });
        service.WaitUntilReady();
        sender.SendUpTo(clip.Frames);
        service.WaitFor("a", stream => (long)stream["totals"]["frames"] == clip.Frames, "all frames");

        int worker = service.SignalWorker("a", Signals.Stop);
        service.Process.Signal(Signals.Kill);

        Wait.Until(() => !Signals.IsRunning(worker), "the worker's end");
        Assert.Equal(clip.Frames, Y4mVideo.Decode(folder["a.mp4"]).Frames.Count);
    }

    [Fact]
    public void Worker_beyond_the_memory_limit_is_killed_and_counted()
    {
        using RunningService service =
            new(new { Workers = new { MemoryLimit = "1MB" }, Streams = new { a = new { Input = Rtp(FreePort.Udp()) } } });

        service.Process.WaitForError("MB, more than Workers:MemoryLimit; starting again in 1 s");

        Assert.Matches("streamconceal_worker_crashes_total{stream=\"a\"} [1-9]", service.Get("metrics").Text);
    }

    [Fact]
    public void Worker_that_answers_but_hangs_on_one_frame_is_killed_unless_the_machine_was_suspended()
    {
        WorkerWatch watch = new();

        Assert.Null(Check(stalledFor: 3600));
        Assert.Null(Check(stalledFor: 0));
        Assert.All(Enumerable.Range(1, WorkerWatch.StalledBeats - 1), seconds => Assert.Null(Check(seconds)));
        Assert.Equal("hung on one frame for 20 s", Check(WorkerWatch.StalledBeats));

        string Check(int stalledFor) => watch.Check(
            new() { MediaAddress = "", Statistics = new() { Stall = TimeSpan.FromSeconds(stalledFor) } }, false, long.MaxValue);
    }

    [Fact]
    public void Every_option_reaches_a_worker_and_every_figure_comes_back()
    {
        StreamOptions options =
            Filled(new StreamOptions { Outputs = { "a" }, Sources = { "b" }, Paper = new() { Iterations = 7 } });
        StreamStatistics statistics = Filled(new StreamStatistics
        {
            Reception = Filled(new StreamStatistics().Reception),
            Frames = Filled(default(FrameTotals)),
            Outputs = [new("a", default, 1, 2, 3, "b")],
        });

        byte[] sent = JsonSerializer.SerializeToUtf8Bytes(options, OptionsJson.Whole);
        byte[] back = JsonSerializer.SerializeToUtf8Bytes(statistics, WorkerJson.Default.StreamStatistics);

        Assert.Equivalent(options, JsonSerializer.Deserialize(sent, OptionsJson.Whole), strict: true);
        Assert.Equivalent(statistics, JsonSerializer.Deserialize(back, WorkerJson.Default.StreamStatistics), strict: true);
    }

    /// <summary>Sets each plain property to something other than zero.</summary>
    private static T Filled<T>(T value)
    {
        object boxed = value;
        foreach (var property in typeof(T).GetProperties().Where(property => property.CanWrite))
        {
            Type type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
            property.SetValue(boxed, type.IsEnum ? Enum.ToObject(type, 1)
                : type == typeof(TimeSpan) ? TimeSpan.FromTicks(3)
                : type.IsPrimitive || type == typeof(string) ? Convert.ChangeType(3, type, null)
                : property.GetValue(boxed));
        }

        return (T)boxed;
    }
}
