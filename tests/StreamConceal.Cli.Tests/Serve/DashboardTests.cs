using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using StreamConceal.Testing;
using static Microsoft.Playwright.Assertions;
using static StreamConceal.Cli.Tests.Serve.RunningService;

namespace StreamConceal.Cli.Tests.Serve;

[Collection(nameof(WatchedService))]
public sealed class DashboardTests(WatchedService watched, DashboardBrowser browser) : IClassFixture<DashboardBrowser>
{
    private readonly string url = watched.Service.Url.ToString();

    [Fact]
    public async Task Operator_sees_states_pictures_marks_and_plots_and_a_lost_service()
    {
        await using var visit = await browser.OpenAsync();
        IPage page = visit.Page;

        await page.GotoAsync(url);

        await Expect(visit["h2"]).ToHaveTextAsync([WatchedService.Awkward, "file", "silent"]);
        await Expect(visit[".state"]).ToHaveTextAsync([new Regex("Lossy|Failing"), new("Finished"), new("No picture")]);
        await Expect(visit.Card("silent").Locator(".caption")).ToHaveTextAsync("No packets arrive");
        await Expect(page).ToHaveTitleAsync(new Regex(@"^\([12]\) StreamConceal$"));
        (ILocator live, ILocator file) = (visit.Card(WatchedService.Awkward), visit.Card("file"));
        await Expect(live.Locator(".loss figcaption")).ToContainTextAsync("worst");
        await Expect(live.Locator(".delay figcaption span")).ToContainTextAsync("s");
        await Until(live.Locator(".loss canvas"), $"{CountPixels("r > g + 40 && g > b + 30")} > 0");
        await Until(live.Locator(".picture canvas"), "it.width === 176 && (it.first ??= it.toDataURL()) !== it.toDataURL()");

        // The file's last frame but one was lost whole.
        await Until(file.Locator(".picture canvas"), "it.width === 176");
        string isMostlyMagenta = $"{CountPixels("r > g + 40 && b > g + 40")} > 176 * 144 * 0.8";
        Assert.False(await file.Locator(".picture canvas").EvaluateAsync<bool>($"it => {isMostlyMagenta}"));
        await page.GetByLabel("Mark concealed blocks").CheckAsync();
        await Until(file.Locator(".picture canvas"), isMostlyMagenta);

        await file.Locator(".picture").ClickAsync();
        await Expect(file.Locator("dt:text-is('Frames') + dd")).ToBeVisibleAsync();
        await page.GetByLabel("Filter streams").FillAsync("FIL");
        await page.ReloadAsync();
        await Expect(visit[".stream.enlarged h2"]).ToHaveTextAsync("file");
        await Expect(visit[".stream:visible"]).ToHaveCountAsync(1);

        await page.Context.SetOfflineAsync(true);
        await Expect(visit["#notice"]).ToContainTextAsync("No answer from the service");
        await page.Context.SetOfflineAsync(false);
        await Expect(visit["#notice"]).ToBeHiddenAsync();
        Assert.All(visit.Requests, request => Assert.StartsWith(url, request));
    }

    [Fact]
    public async Task View_follows_the_address_and_back_and_an_empty_filter_says_so()
    {
        await using var visit = await browser.OpenAsync();
        await visit.Page.GotoAsync(url);

        await visit.Card("file").Locator(".picture").ClickAsync();
        await visit.Page.EvaluateAsync("location.hash = 'silent'");
        await Expect(visit[".enlarged h2"]).ToHaveTextAsync("silent");
        await visit.Page.GoBackAsync();
        await Expect(visit[".enlarged h2"]).ToHaveTextAsync("file");
        await visit.Page.GoBackAsync();
        await Expect(visit[".enlarged"]).ToHaveCountAsync(0);

        await visit.Page.EvaluateAsync("location.hash = 'stream=nobody'");
        await Expect(visit["#empty"]).ToHaveTextAsync("There is no stream named “nobody”.");
        await visit.Page.GetByLabel("Filter streams").FillAsync("zebra");
        await Expect(visit["#empty"]).ToHaveTextAsync("No stream's name contains “zebra”.");
    }

    [Fact]
    public async Task The_report_names_the_product_and_its_gain_and_closes_a_picture_on_Esc()
    {
        using TempFolder folder = new();
        Programs.Cli("evaluate", new TestClip().Mp4, "--frames", 6, "--html", folder["report.html"]).EnsureSuccess();
        await using var visit = await browser.OpenAsync();
        await visit.Page.GotoAsync($"file://{folder["report.html"]}");

        await Expect(visit[".note"].First).ToContainTextAsync("\"adaptive\" is StreamConceal's own");
        await Expect(visit["th"].Last).ToHaveTextAsync("refinement adds");
        await visit.Page.GetByAltText("DMVE").First.ClickAsync();
        await Expect(visit["figure:focus"]).ToHaveCountAsync(1);
        await visit.Page.Keyboard.PressAsync("Escape");
        await Expect(visit["figure:focus"]).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task Plots_and_rates_follow_the_times_of_the_samples_and_packets_are_told_apart()
    {
        // Ten good seconds, thirty without a sample, and one sample for all those, with the frames made for the outage.
        JsonNode service = watched.Service.Json("api/streams");
        JsonNode stream = service["streams"][0].DeepClone();
        stream["history"] =
            new JsonArray([.. Enumerable.Range(1, 10).Select(second => Sample(second, 1, 0)), Sample(40, 30, 2100)]);
        stream["totals"]["packetsRecoveredByFec"] = 77;
        (stream["state"], service["streams"]) = ("waiting", new JsonArray(stream));
        await using var visit = await browser.OpenAsync();
        await visit.Page.RouteAsync("**/api/streams?*", route => route.FulfillAsync(new() { Body = service.ToJsonString() }));

        await visit.Page.GotoAsync(url);

        await Expect(visit["[data-figure=rate]"]).ToHaveTextAsync("30");
        await Expect(visit[".figures dd"].Nth(0)).ToHaveTextAsync("5.0%");
        await Expect(visit["[data-figure=late]"]).ToHaveTextAsync("2.0%");
        await Expect(visit["[data-figure=recovered]"]).ToHaveTextAsync("3.0%");
        await Expect(visit["dt:text-is('… by FEC') + dd"]).ToHaveTextAsync("77");
        Assert.Equal((false, true, false, true),
            (await IsDrawn(0, 0.3), await IsDrawn(0.4, 0.45), await IsDrawn(0.55, 0.95), await IsDrawn(0.99, 1)));

        Task<bool> IsDrawn(double from, double to) => visit[".loss canvas"].EvaluateAsync<bool>(
            "(it, [from, to]) => it.getContext('2d').getImageData(from * it.width, 0, (to - from) * it.width, it.height)"
            + ".data.some(Boolean)",
            new[] { from, to });

        static JsonNode Sample(int end, int seconds, int made) => JsonNode.Parse($$"""
            {"time": {{1000 * end}}, "durationMs": {{1000 * seconds}}, "packetsSent": 100, "packetsLost": 5, "packetsUsedLate": 2,
             "packetsRecovered": 3, "bytesReceived": 1, "frames": {{(30 * seconds) + made}},
             "framesLost": {{made}}, "macroblocks": 1,
             "macroblocksConcealed": 0, "taintedShare": 0, "meanDelayMs": 1, "peakDelayMs": 2}
            """);
    }

    [Fact]
    public async Task Cards_tell_heavy_loss_and_what_arrives_unused_and_fit_a_phone()
    {
        string Name(string end) => $"{new string('w', 60)}-{end}";
        int[] ports = [FreePort.Udp(), FreePort.Udp(), FreePort.Udp()];
        using RunningService service = new(new
        {
            Streams = new Dictionary<string, object>
            {
                [Name("bare")] = new { Input = Rtp(ports[0]) },
                [Name("refused")] = new { Input = Rtp(ports[1]), Sources = "127.0.0.2" },
                [Name("storm")] = new { Input = Rtp(ports[2]), Impair = "loss=40%,seed=1" },
            },
        });
        using ChildProcess sender = Programs.StartFfmpeg(
            "-re", "-i", new TestClip { Width = 96, Height = 64, Frames = 6000 }.As("ts"),
            "-c", "copy", "-bsf:v", "filter_units=remove_types=7|8", "-f", "rtp", Rtp(ports[0]),
            "-c", "copy", "-f", "rtp", Rtp(ports[1]), "-c", "copy", "-f", "rtp", Rtp(ports[2]));
        await using var visit = await browser.OpenAsync(isPhone: true);
        (ILocator bare, ILocator refused, ILocator storm) =
            (visit.Card(Name("bare")), visit.Card(Name("refused")), visit.Card(Name("storm")));

        await visit.Page.GotoAsync(service.Url.ToString());

        await Expect(refused.Locator(".caption")).ToContainTextAsync("arrive from a sender that Sources does not allow");
        await Expect(bare.Locator(".caption")).ToContainTextAsync(new Regex("packets a second arrive.*no parameter sets"));
        await Expect(storm.Locator(".state")).ToHaveTextAsync("Failing");
        await Expect(storm.Locator("[data-figure=tainted]")).ToHaveTextAsync(new Regex("^[1-9]"));
        await Expect(storm.Locator(".problems")).ToContainTextAsync("of packets lost");
        service.Process.WaitUntil(
            () => service.Get($"api/streams/{Name("storm")}/health") is (HttpStatusCode.ServiceUnavailable, var text)
                && text.Contains("failing"),
            "the route's alarm");
        Assert.Contains(
            $"streamconceal_stream_health{{health=\"no_picture\",stream=\"{Name("bare")}\"}} 1", service.Get("metrics").Text);

        service.Rewrite($$"""{"{{new string('x', 200)}}": 1}""");
        await Expect(visit["#notice"]).ToContainTextAsync("xxx");
        await storm.Locator(".picture").ClickAsync();
        await Expect(storm.Locator(".picture")).ToBeInViewportAsync(new() { Ratio = 0.99f });
        Assert.Equal(360, await visit.Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.True(await storm.Locator("h2").EvaluateAsync<bool>("it => it.scrollWidth <= it.clientWidth"));
        Assert.True(await storm.Locator(".loss .axis").EvaluateAsync<bool>(
            "it => it.textContent !== '' && parseFloat(getComputedStyle(it).fontSize) * visualViewport.scale >= 12"));
    }

    [Fact]
    public async Task Video_plays_with_a_cameras_sound_and_the_page_follows_a_new_token_and_a_new_input()
    {
        using AudioCamera camera = new("pcm_mulaw");
        using RunningService service = new(Configuration("first", camera.Sdp));
        await using var visit = await browser.OpenAsync();
        await visit.Page.GotoAsync(service.Url.ToString().Replace("//", "//anyone:first@"));

        await visit.Page.GetByText("Turn sound on").ClickAsync();
        await Expect(visit[".playing video"]).ToBeVisibleAsync();
        await Until(visit["video"], "!it.muted && it.videoWidth === 176 && it.currentTime > (it.first ??= it.currentTime) + 0.5");
        await Until(visit["video"], """
            (() => {
              if (!it.meter) {
                const audio = new AudioContext({ sampleRate: 8000 });
                audio.createMediaElementSource(it).connect(it.meter = new AnalyserNode(audio, { fftSize: 256 }));
              }
              const levels = new Float32Array(128);
              it.meter.getFloatFrequencyData(levels);
              return levels.indexOf(Math.max(...levels)) === Math.round(441 * 256 / 8000) && Math.max(...levels) > -40;
            })()
            """);

        service.Rewrite(Configuration("second", camera.Sdp));
        await Expect(visit["#summary"]).ToHaveTextAsync("Signed out");
        await visit["#token"].FillAsync("wrong");
        await visit["#token"].PressAsync("Enter");
        await Expect(visit["#notice"]).ToHaveTextAsync("That is not the token.");
        int requests = visit.Requests.Count;
        await visit["#token"].PressSequentiallyAsync("second", new() { Delay = 250 });
        Assert.Equal(requests, visit.Requests.Count);
        await visit["#token"].PressAsync("Enter");
        await Expect(visit["#summary"]).ToContainTextAsync("1 of 1 running");

        await Until(visit[".picture canvas"], "it.width === 176");
        service.Rewrite(Configuration("second", Rtp(FreePort.Udp())));
        await Expect(visit[".caption"]).ToHaveTextAsync("No packets arrive");
        Assert.True(await visit[".picture canvas"].EvaluateAsync<bool>("it => it.width === 0"));
        await Expect(visit[".playing"]).ToHaveCountAsync(0);

        static object Configuration(string token, string input) =>
            new { Http = new { Token = token }, Streams = new { gate = new { Input = input } } };
    }

    private static async Task Until(ILocator element, string condition)
    {
        DateTime end = DateTime.UtcNow + Wait.Patience;
        while (!await element.EvaluateAsync<bool>($"it => {condition}"))
        {
            await Task.Delay(100);
            Assert.True(DateTime.UtcNow < end, $"never true: {condition}");
        }
    }

    private static string CountPixels(string colour) => $"""
        it.getContext("2d").getImageData(0, 0, it.width || 1, it.height || 1).data
          .filter((_, i, all) => i % 4 === 0 && ((r, g, b) => {colour})(all[i], all[i + 1], all[i + 2])).length
        """;
}
