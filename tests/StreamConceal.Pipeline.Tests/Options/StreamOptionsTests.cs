using System.Reflection;
using Microsoft.Extensions.Configuration;
using StreamConceal.Concealment.Paper;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Pipeline.Options;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Options;

public sealed class StreamOptionsTests
{
    [Fact]
    public void Every_option_has_a_setting_and_a_row_in_the_manual()
    {
        string[] special = [nameof(StreamOptions.Paper)];
        string manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "repair.md"));

        Assert.Equal(
            typeof(StreamOptions).GetProperties(BindingFlags.Public | BindingFlags.Instance).Select(property => property.Name)
                .Except(special).Order(),
            StreamSetting.All.Select(setting => setting.Key).Order());
        Assert.All(StreamSetting.All, setting => Assert.Contains($"| `{setting.Key}` |", manual, StringComparison.Ordinal));
    }

    [Fact]
    public void Values_are_read_with_their_units_and_keys_in_any_case()
    {
        (StreamOptions options, List<OptionError> errors) = Read(
            "input=rtp://127.0.0.1:5004", "OUTPUTS=gate.mkv", "Latency=200ms", "HoldAbove=30%", "BitRate=1.5M", "Segment=10m",
            "KeyframeInterval=00:00:01", "Method=PAPER", "Paper:Temporal=ebma", "Paper:Rho=0.7",
            "Sources:0=::1", "Sources:1=10.0.0.0/8");

        Assert.Empty(errors);
        Assert.Equal(["gate.mkv"], options.Outputs);
        Assert.Equal(["::1", "10.0.0.0/8"], options.Sources);
        Assert.Equal(
            (0.2, 600, 1),
            (options.Latency.Value.TotalSeconds, options.Segment.Value.TotalSeconds, options.KeyframeInterval.Seconds));
        Assert.Equal((0.3, 1_500_000, RepairMethod.Paper), (options.HoldAbove.Value, options.BitRate.Value, options.Method));
        Assert.Equal(new PaperParameters { Temporal = TemporalMethod.Ebma, Rho = 0.7 }, options.Paper);
    }

    [Fact]
    public void All_faults_are_reported_together_each_with_its_path()
    {
        (_, List<OptionError> errors) = Read(
            "Outputs:0=a.avi", "Outputs:1=a.mkv", "Outputs:2=./a.mkv", "Outputs:3=udp://host", "Outputs:4=window", "Latency=200",
            "HoldAbove=0.3", "Method=1", "LookAhead=999", "Colour=blue", "Paper:Rho=7", "Paper:Sigma=1", "Threads:Count=2",
            "EncoderOptions=nonsense=1", "Impair=loss=200%", "Sources:0=7", "OutputSdp=a.sdp");

        Assert.Equal(
            [
                "Colour", "EncoderOptions", "HoldAbove", "Impair", "Input", "Latency", "LookAhead", "Method",
                "Outputs:0", "Outputs:2", "Outputs:3", "Outputs:4", "Paper:Rho", "Paper:Sigma", "Sources:0", "Threads",
            ],
            errors.Select(error => error.Key["Streams:gate:".Length..]).Order());
    }

    [Theory]
    [InlineData("feed.ts", "./feed.ts")]
    [InlineData("rtp://0.0.0.0:5004", "udp://127.0.0.1:5004")]
    public void An_output_may_not_be_the_input(string input, string output) =>
        Assert.EndsWith(
            "is also the input",
            Assert.Single(Read($"Input={input}", $"Outputs={output}").Errors).Message,
            StringComparison.Ordinal);

    [Theory]
    [InlineData("rtsp://admin:p@ss/word@camera:554/main", "rtsp://***@camera:554/main")]
    [InlineData("rtsp://admin:a?b=c@camera/main", "rtsp://***")]
    [InlineData("rtsp://camera/live?user=a&password=b", "rtsp://camera/live")]
    [InlineData("rtsp://camera/user=admin&password=hush&channel=1", "rtsp://camera/***")]
    [InlineData("rtsp://camera/Streaming/Channels/101?jwt=hush", "rtsp://camera/Streaming/Channels/101")]
    [InlineData("rtsps://[::1]:7441/5nPr7RCmueGTKMP7?enableSrtp", "rtsps://[::1]:7441/***")]
    [InlineData("rtsp://camera/cam/123456/main", "rtsp://camera/cam/***")]
    [InlineData("rtsp://camera/pass=hush@hush/main", "rtsp://***")]
    [InlineData("rtsp://admin:hush/main", "rtsp://***")]
    [InlineData("rtmp://host/app/live/", "rtmp://host/app/***")]
    [InlineData("rtsp:/admin:hush@camera/main", "***")]
    [InlineData("rtmp//host/live/hush", "***")]
    [InlineData(" rtsp://camera/hush", "***")]
    [InlineData("admin:hush@camera", "***")]
    [InlineData("192.0.2.1:554/hush", "***")]
    [InlineData("udp://@239.0.0.1:5004", "udp://@239.0.0.1:5004")]
    [InlineData("srt://host:9000?passphrase=a@b", "srt://***")]
    [InlineData("rtmp://host/live/stream-key", "rtmp://host/live/***")]
    [InlineData("folder/a@b?.mp4", "folder/a@b?.mp4")]
    public void Names_for_logs_hold_no_secret(string location, string shown) => Assert.Equal(shown, Locations.Redact(location));

    private static (StreamOptions Options, List<OptionError> Errors) Read(params string[] entries)
    {
        List<OptionError> errors = [];
        IConfiguration root = new ConfigurationBuilder().AddCommandLine(
            [.. entries.Select(entry => $"Streams:gate:{entry}")]).Build();
        return (StreamOptionsReader.Read(root.GetSection("Streams:gate"), errors), errors);
    }
}
