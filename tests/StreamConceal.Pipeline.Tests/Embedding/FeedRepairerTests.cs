using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Embedding;

public sealed class FeedRepairerTests : IDisposable
{
    private static readonly TestClip Clip = new();
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_host_gets_every_frame_of_a_capture_with_its_damage()
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddStreamConceal();
        using IHost host = builder.Build();
        StreamOptions options =
            new() { Input = Clip.ToRtp().Through("drop-frames=20").SaveAs(folder["in.pcap"]), Outputs = { folder["a.y4m"] } };
        List<(byte[] Samples, int Lost, TimeSpan Time)> frames = [];

        await foreach (RepairedFrame frame in host.Services.GetRequiredService<FeedRepairer>().ReadFramesAsync(options))
        {
            await Task.Delay(1);
            frames.Add((Y4mVideo.SamplesOf(frame.Picture), frame.Damage.LostCount, frame.Timestamp));
        }

        TestStream.AssertSame(Y4mVideo.Read(folder["a.y4m"]).Frames, frames.Select(frame => frame.Samples));
        Assert.Equal(Enumerable.Range(0, 45).Select(n => n == 20 ? 99 : 0), frames.Select(frame => frame.Lost));
        Assert.Equal(1, (frames[30].Time - frames[0].Time).TotalSeconds, precision: 3);
    }

    [Fact]
    public async Task Leaving_the_loop_stops_the_stream_and_completes_its_files()
    {
        await new FeedRepairer().ReadFramesAsync(new() { Input = Clip.Mp4, Outputs = { folder["a.mp4"] } }).FirstAsync();

        Assert.InRange(Y4mVideo.Decode(folder["a.mp4"]).Frames.Count, 1, 30);
    }

    [Fact]
    public async Task Failures_are_public_exceptions_that_name_the_cause()
    {
        FeedRepairer repairer = new();

        OptionsValidationException invalid = await Assert.ThrowsAsync<OptionsValidationException>(
            () => repairer.RunAsync(new() { LookAhead = -1 }));
        IOException missing = await Assert.ThrowsAsync<IOException>(
            async () => await repairer.ReadFramesAsync(new() { Input = folder["missing.pcap"] }).CountAsync());

        Assert.Equal(["Input", "LookAhead"], invalid.Failures.Select(failure => failure.Split(':')[0]));
        Assert.Contains("missing.pcap", missing.Message, StringComparison.Ordinal);
    }
}
