using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Serve;

[Collection(nameof(WatchedService))]
public sealed class HttpTests(WatchedService watched)
{
    private static readonly string Live = $"api/streams/{Uri.EscapeDataString(WatchedService.Awkward)}/live.ts";

    private readonly RunningService service = watched.Service;

    [Fact]
    public void Api_gives_each_stream_under_its_name_with_totals_and_history()
    {
        Assert.Equal([WatchedService.Awkward, "file", "silent"], service.Names());
        JsonNode file = service.Stream("file");
        Assert.Equal(
            (176, 144, 45, 1),
            ((int)file["width"], (int)file["height"], (int)file["totals"]["frames"], (int)file["totals"]["framesLost"]));
        Wait.Until(
            () => service.Json("api/streams/file?since=0")["history"].AsArray().Sum(second => (int)second["frames"]) == 45,
            "history");
        Assert.Empty(service.Json($"api/streams/file?since={long.MaxValue}")["history"].AsArray());
    }

    [Fact]
    public void Metrics_pass_promtool_and_keep_a_name_as_text()
    {
        string metrics = service.Get("metrics").Text;
        using ChildProcess promtool = ChildProcess.Start(FindPromtool(), "check", "metrics");
        promtool.Input.Write(Encoding.UTF8.GetBytes(metrics));
        promtool.Input.Close();

        promtool.WaitForExit().EnsureSuccess();
        Assert.Contains("streamconceal_frames_total{stream=\"file\"} 45\n", metrics);
        string label = """{stream="<img src=x onerror=alert(1)>\"a\\b/../%2F é"} """;
        Assert.All(
            ["packets_lost_total", "macroblocks_concealed_total", "processing_seconds_total", "delay_seconds_count"],
            name => Assert.Matches("^[0-9.]*[1-9]", metrics.Split($"streamconceal_{name}{label}")[1]));
    }

    [Fact]
    public void Sample_alerts_pass_promtool_and_use_only_metrics_that_exist()
    {
        string rules = Path.Combine(Repository.Root, "packaging/prometheus-rules.yml");
        string metrics = service.Get("metrics").Text;

        ChildProcess.Run(FindPromtool(), "check", "rules", rules).EnsureSuccess();
        Assert.All(Regex.Matches(File.ReadAllText(rules), "streamconceal_[a-z_]+"), name =>
            Assert.Contains($"TYPE {name} ", metrics));
    }

    [Theory]
    [InlineData("png")]
    [InlineData("jpg")]
    public async Task Snapshot_is_scaled_on_request(string extension)
    {
        using TempFolder folder = new();
        await File.WriteAllBytesAsync(
            folder["s"], await service.Http.GetByteArrayAsync($"api/streams/file/snapshot.{extension}?width=88"));

        Assert.Equal("88,72", Programs.Ffprobe("-show_entries", "stream=width,height", "-of", "csv=p=0", folder["s"]).Trim());
    }

    [Fact]
    public async Task Marks_change_the_snapshot_and_never_the_stream()
    {
        const string Snapshot = "api/streams/file/snapshot.png";
        byte[] plain = await service.Http.GetByteArrayAsync(Snapshot);

        Assert.NotEqual(plain, await service.Http.GetByteArrayAsync($"{Snapshot}?marks=true"));
        Assert.Equal(plain, await service.Http.GetByteArrayAsync(Snapshot));
    }

    [Fact]
    public void Ffmpeg_decodes_the_live_stream_without_an_error()
    {
        ProcessResult player = Programs.Ffmpeg(
            "-xerror", "-analyzeduration", 200_000, "-i", service.Url + Live, "-frames:v", 20, "-f", "yuv4mpegpipe", "-");

        Assert.Equal((20, string.Empty), (Y4mVideo.Parse(player.Output).Frames.Count, player.Error));
    }

    [Fact]
    public async Task Viewers_are_limited_and_one_who_leaves_frees_a_place()
    {
        WaitForViewers(0);
        using (await Watch())
        using (await Watch())
        {
            Assert.Equal(HttpStatusCode.TooManyRequests, service.Get(Live).Status);
            Assert.Equal(HttpStatusCode.OK, service.Get("healthz").Status);
        }

        WaitForViewers(0);
        (await Watch()).Dispose();

        Task<Stream> Watch() => service.Http.GetStreamAsync("api/streams/silent/live.ts");
        void WaitForViewers(int count) =>
            Wait.Until(
                () => service.Json("api/streams")["streams"].AsArray().Sum(stream => (int)stream["viewers"]) == count, "viewers");
    }

    [Theory]
    [InlineData("api/streams/nobody", HttpStatusCode.NotFound)]
    [InlineData("assets/..%2Fstreamconceal.dll", HttpStatusCode.NotFound)]
    [InlineData("api/streams?since=yesterday", HttpStatusCode.BadRequest)]
    [InlineData("api/streams/file/snapshot.jpg?width=0", HttpStatusCode.BadRequest)]
    [InlineData("api/streams/silent/snapshot.jpg", HttpStatusCode.ServiceUnavailable)]
    [InlineData("api/streams/file/live.ts", HttpStatusCode.ServiceUnavailable)]
    public void Request_that_cannot_be_served_gets_a_status_and_a_line(string path, HttpStatusCode expected)
    {
        (HttpStatusCode status, string text) = service.Get(path);

        Assert.Equal(expected, status);
        Assert.Matches("^.+\n$", text);
    }

    [Theory]
    [InlineData("localhost:8470", HttpStatusCode.OK)]
    [InlineData("[::1]:8470", HttpStatusCode.OK)]
    [InlineData("VIDEO.example", HttpStatusCode.OK)]
    [InlineData("other.example", HttpStatusCode.BadRequest)]
    [InlineData("localhost.example", HttpStatusCode.BadRequest)]
    public void Host_header_is_checked(string host, HttpStatusCode expected) =>
        Assert.Equal(expected, service.Get("/", ("Host", host)).Status);

    [Fact]
    public void Probe_finds_the_service_alive() => Programs.Cli("serve", "--probe", $"--Http:Url={service.Url}").EnsureSuccess();

    [Fact]
    public void Token_guards_all_but_health_which_then_names_nothing_and_a_reload_replaces_it()
    {
        using RunningService guarded = new(Configuration("first"));
        guarded.Process.WaitForError("starting again");

        Assert.All(
            ["/", "assets/card.js", "metrics", "api/streams", "api/streams/vault/live.ts", "healthz/../metrics", "nothing"],
            path => Assert.Equal(HttpStatusCode.Unauthorized, guarded.Get(path).Status));
        Assert.Equal(
            (HttpStatusCode.OK, """{"status":"degraded","problems":["a stream is not running"]}"""), guarded.Get("healthz"));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, guarded.Get("readyz").Status);
        Assert.Contains("vault", guarded.Get("healthz", ("Authorization", "Bearer first")).Text);
        Assert.True(Admits("Bearer first") && Admits($"Basic {Convert.ToBase64String("anyone:first"u8)}"));
        Assert.All(["Bearer firs", "Bearer", "Basic first", "Basic !", "first"], wrong => Assert.False(Admits(wrong)));

        guarded.Rewrite(Configuration("second"));
        Wait.Until(() => Admits("Bearer second"), "the new token");
        Assert.False(Admits("Bearer first"));

        bool Admits(string authorization) => guarded.Get("metrics", ("Authorization", authorization)).Status == HttpStatusCode.OK;
        static object Configuration(string token) =>
            new { Http = new { Token = token }, Streams = new { vault = new { Input = "missing.pcap" } } };
    }

    /// <summary>The test script puts it on PATH; a plain <c>dotnet test</c> finds the script's copy.</summary>
    private static string FindPromtool()
    {
        string copy = $"{Environment.GetEnvironmentVariable("HOME")}/.cache/streamconceal/tools/usr/bin/promtool";
        return File.Exists(copy) ? copy : "promtool";
    }
}
