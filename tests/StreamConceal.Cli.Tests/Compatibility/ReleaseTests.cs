using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Tests.Serve;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Paper;
using StreamConceal.Pipeline;
using StreamConceal.Testing;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Cli.Tests.Compatibility;

/// <summary>
/// What version 0.1.0 wrote, read or answered, in the folder of that name. Those files never change: the next release gets a
/// folder of its own. The public types are held by the PublicAPI files.
/// </summary>
public sealed class ReleaseTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_key_of_its_configuration_means_what_it_did()
    {
        StreamOptions gate = new()
        {
            Input = "rtp://127.0.0.1:5004",
            Outputs = { "gate.mkv", "rtp://127.0.0.1:6004" },
            Latency = TimeSpan.FromMilliseconds(200),
            IdleTimeout = TimeSpan.FromSeconds(30),
            Stream = 2,
            Sdp = "in.sdp",
            Sources = { "192.0.2.0/24" },
            Interface = "lo",
            RtspTransport = RtspTransport.Tcp,
            FeedbackPort = 5007,
            Impair = "loss=5%,burst=3",
            RealTime = true,
            Method = RepairMethod.Paper,
            Preset = ConcealmentPreset.Best,
            LookAhead = 2,
            JoinAtOnce = true,
            Threads = 1,
            HoldAbove = 0.3,
            Paper = new()
            {
                Temporal = TemporalMethod.Ebma,
                Refine = false,
                Rho = 0.7,
                Gamma = 0.5,
                MaxError = 20,
                Iterations = 100,
                SearchRange = 8,
                RingWidth = 4,
            },
            Passthrough = true,
            BitRate = 2_000_000,
            KeyframeInterval = TimeSpan.FromSeconds(1),
            EncoderPreset = "veryfast",
            EncoderOptions = "cabac=0",
            NoAudio = true,
            Segment = TimeSpan.FromMinutes(10),
            OutputSdp = "out.sdp",
            Report = "gate.json",
            Overwrite = true,
        };
        StreamOptions yard =
            new() { Input = "rtsp://127.0.0.1/main", Outputs = { "yard.mp4" }, Quality = 25, Latency = TimeSpan.FromSeconds(1) };

        ServiceSettings read = new LiveSettings(Released("streamconceal.json"), []).Current;

        Assert.Equal(JsonSerializer.Serialize(new { gate, yard }), JsonSerializer.Serialize(read.Streams));
        Assert.Equal(
            ("127.0.0.1:9470", "abc", "video.example", 3),
            ($"{read.Http.Url}", read.Http.Token, read.Http.AllowedHosts.Single(), read.Http.MaxViewers));
    }

    [Fact]
    public void Its_loss_trace_loses_the_same_packets()
    {
        Programs.Cli("impair", Released("clean.pcap"), "-o", folder["a.pcap"], "--trace", Released("loss.trace")).EnsureSuccess();

        Assert.Equal(File.ReadAllBytes(Released("lossy.pcap")), File.ReadAllBytes(folder["a.pcap"]));
    }

    [Fact]
    public void A_report_has_every_field_that_it_had_and_counts_the_same_losses()
    {
        Programs.Cli("repair", Released("lossy.pcap"), "-o", "null", "--report", folder["r.json"]).EnsureSuccess();
        (JsonNode then, JsonNode now) = (Json(Released("report.json")), Json(folder["r.json"]));

        Assert.Empty(Fields(then).Except(Fields(now)));
        Assert.Equal(1, (int)now["version"]);
        Assert.All(
            ["packetsReceived", "packetsLost", "bytesReceived", "frames", "framesDamaged", "macroblocksConcealed"],
            name => Assert.Equal((long)then["summary"][name], (long)now["summary"][name]));
    }

    [Theory]
    [InlineData("recording.mp4")]
    [InlineData("recording.mkv")]
    public void Its_recordings_open_whole(string name) => Assert.Equal(
        Y4mVideo.Decode(Released(name)).Frames,
        Y4mVideo.Parse(Programs.Cli("repair", Released(name), "-o", "-").EnsureSuccess().Output).Frames);

    [Fact]
    public void Every_flag_is_still_offered_and_each_help_has_two_examples()
    {
        foreach (var flags in File.ReadLines(Released("flags.txt")).Select(line => line.Split(' ')).GroupBy(words => words[0]))
        {
            string help = Programs.Cli(flags.Key, "--help").EnsureSuccess().OutputText;
            Assert.All(flags, words => Assert.Matches($@"(?m)^  (-\S+, )*{Regex.Escape(words[1])}[, ]", help));
            Assert.Matches($"Examples:\n(  streamconceal {flags.Key}.*\n){{2}}", help);
        }
    }

    [Fact]
    public void Every_route_metric_and_field_of_the_API_is_still_served()
    {
        int port = FreePort.Udp();
        using RunningService service =
            new(new { Streams = new { gate = new { Input = RunningService.Rtp(port), Outputs = "null" } } });
        using ChildProcess sender = RunningService.StartSender(port);
        service.WaitFor("gate", stream => (long)stream["totals"]["frames"] > 0, "frames");
        service.Process.WaitUntil(
            () => service.Json("api/streams/gate?since=0")["history"].AsArray().Count > 1, "seconds of history");

        Assert.All(File.ReadLines(Released("routes.txt")), route =>
        {
            using HttpRequestMessage request = new(HttpMethod.Get, route);
            using HttpResponseMessage response = service.Http.Send(request, HttpCompletionOption.ResponseHeadersRead);
            Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        });
        Assert.Empty(File.ReadLines(Released("metrics.txt")).Except(
            Regex.Replace(service.Get("metrics").Text, """(?m)="[^"]*"| [^ \n]*$""", string.Empty).Split('\n')));
        Assert.Empty(Fields(Json(Released("streams.json"))).Except(Fields(service.Json("api/streams?since=0"))));
    }

    private static string Released(string name) =>
        Path.Combine(Repository.Root, "tests", "StreamConceal.Cli.Tests", "Compatibility", "0.1.0", name);

    private static JsonNode Json(string path) => JsonNode.Parse(File.ReadAllBytes(path));

    /// <summary>The path and the type of each value.</summary>
    private static IEnumerable<string> Fields(JsonNode node, string path = "") => node switch
    {
        JsonObject fields => fields.SelectMany(field => Fields(field.Value, $"{path}/{field.Key}")),
        JsonArray items => items.SelectMany(item => Fields(item, $"{path}[]")),
        _ => [$"{path}: {node?.GetValueKind()}".Replace("False", "True")],
    };
}
