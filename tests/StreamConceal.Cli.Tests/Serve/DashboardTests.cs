using System.Collections.Concurrent;
using Microsoft.Playwright;
using StreamConceal.Testing;
using static Microsoft.Playwright.Assertions;

namespace StreamConceal.Cli.Tests.Serve;

[Collection(nameof(WatchedService))]
public sealed class DashboardTests(WatchedService watched)
{
    [Fact]
    public async Task Operator_sees_states_pictures_marks_and_plots_and_a_lost_service()
    {
        using IPlaywright playwright = await Playwright.CreateAsync();
        await using IBrowser browser =
            await playwright.Chromium.LaunchAsync(new() { ExecutablePath = FindChromium(), Timeout = 0 });
        IPage page = await browser.NewPageAsync(new() { ViewportSize = new() { Width = 1280, Height = 800 } });
        page.SetDefaultTimeout((float)Wait.Patience.TotalMilliseconds);
        SetDefaultExpectTimeout((float)Wait.Patience.TotalMilliseconds);
        ConcurrentQueue<string> faults = [];
        page.PageError += (_, error) => faults.Enqueue(error);
        page.Dialog += (_, _) => faults.Enqueue("a stream's name ran as a script");
        ConcurrentQueue<string> requests = [];
        page.Request += (_, request) => requests.Enqueue(request.Url);

        await page.GotoAsync(watched.Service.Url.ToString());

        await Expect(page.Locator("h2")).ToHaveTextAsync([WatchedService.Awkward, "file", "silent"]);
        await Expect(page.Locator(".state")).ToHaveTextAsync(["Running", "Finished", "No signal"]);
        await Expect(page).ToHaveTitleAsync("(1) StreamConceal");
        (ILocator live, ILocator file) = (page.Locator(".stream").Nth(0), page.Locator(".stream").Nth(1));
        await Expect(live.Locator(".loss figcaption")).ToContainTextAsync("worst");
        await Expect(live.Locator(".delay figcaption")).ToContainTextAsync(" ms");
        await Until(live.Locator(".loss canvas"), $"{CountPixels("r > g + 40 && g > b + 30")} > 0");
        await Until(
            live.Locator(".picture canvas"),
            "canvas.width === 176 && (canvas.first ??= canvas.toDataURL()) !== canvas.toDataURL()");

        // The file's last frame but one was lost whole.
        await Until(file.Locator(".picture canvas"), "canvas.width === 176");
        string isMostlyMagenta = $"{CountPixels("r > g + 40 && b > g + 40")} > 176 * 144 * 0.8";
        Assert.False(await file.Locator(".picture canvas").EvaluateAsync<bool>($"canvas => {isMostlyMagenta}"));
        await page.GetByLabel("Mark concealed blocks").CheckAsync();
        await Until(file.Locator(".picture canvas"), isMostlyMagenta);

        await file.Locator(".picture").ClickAsync();
        await Expect(file.Locator("dt:text-is('Frames') + dd")).ToBeVisibleAsync();
        await page.GetByLabel("Filter streams").FillAsync("FIL");
        await page.ReloadAsync();
        await Expect(page.Locator(".stream.enlarged h2")).ToHaveTextAsync("file");
        await Expect(page.Locator(".stream:visible")).ToHaveCountAsync(1);

        await page.Context.SetOfflineAsync(true);
        await Expect(page.Locator("#notice")).ToContainTextAsync("No answer from the service");
        await page.Context.SetOfflineAsync(false);
        await Expect(page.Locator("#notice")).ToBeHiddenAsync();
        Assert.Empty(faults);
        Assert.All(requests, url => Assert.StartsWith(watched.Service.Url.ToString(), url));

        async Task Until(ILocator canvas, string condition)
        {
            DateTime end = DateTime.UtcNow + Wait.Patience;
            while (!await canvas.EvaluateAsync<bool>($"canvas => {condition}"))
            {
                await Task.Delay(100);
                Assert.True(DateTime.UtcNow < end, $"never true: {condition}");
            }
        }
    }

    private static string CountPixels(string colour) => $"""
        canvas.getContext("2d").getImageData(0, 0, canvas.width || 1, canvas.height || 1).data
          .filter((_, i, all) => i % 4 === 0 && ((r, g, b) => {colour})(all[i], all[i + 1], all[i + 2])).length
        """;

    private static string FindChromium() => Environment.GetEnvironmentVariable("PATH").Split(':')
        .SelectMany(_ => new[] { "chromium", "chromium-browser", "google-chrome" }, Path.Combine)
        .FirstOrDefault(File.Exists) ?? throw new FileNotFoundException("there is no chromium on PATH");
}
