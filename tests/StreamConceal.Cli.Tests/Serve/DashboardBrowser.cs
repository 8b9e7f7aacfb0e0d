using System.Collections.Concurrent;
using Microsoft.Playwright;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Serve;

/// <summary>One Chromium for a class of tests. Each opens a page of its own, and no page may throw.</summary>
public sealed class DashboardBrowser : IAsyncLifetime
{
    private IPlaywright playwright;
    private IBrowser browser;

    public async Task InitializeAsync()
    {
        playwright = await Playwright.CreateAsync();
        browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = FindChromium(), Timeout = 0 });
        Assertions.SetDefaultExpectTimeout((float)Wait.Patience.TotalMilliseconds);
    }

    public async Task DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }

    internal async Task<Visit> OpenAsync(bool isPhone = false)
    {
        ViewportSize size = isPhone ? new() { Width = 360, Height = 640 } : new() { Width = 1280, Height = 800 };
        IPage page = await browser.NewPageAsync(new() { ViewportSize = size, IsMobile = isPhone });
        page.SetDefaultTimeout((float)Wait.Patience.TotalMilliseconds);
        return new Visit(page);
    }

    private static string FindChromium() => Environment.GetEnvironmentVariable("PATH").Split(':')
        .SelectMany(_ => new[] { "chromium", "chromium-browser", "google-chrome" }, Path.Combine)
        .FirstOrDefault(File.Exists) ?? throw new FileNotFoundException("there is no chromium on PATH");

    internal sealed class Visit : IAsyncDisposable
    {
        private readonly ConcurrentQueue<string> faults = [];

        public Visit(IPage page)
        {
            Page = page;
            page.PageError += (_, error) => faults.Enqueue(error);
            page.Dialog += (_, _) => faults.Enqueue("a stream's name ran as a script");
            page.Request += (_, request) => Requests.Enqueue(request.Url);
        }

        public IPage Page { get; }

        public ConcurrentQueue<string> Requests { get; } = [];

        public ILocator this[string selector] => Page.Locator(selector);

        public ILocator Card(string name) =>
            Page.Locator(".stream", new() { Has = Page.GetByRole(AriaRole.Heading, new() { Name = name, Exact = true }) });

        public async ValueTask DisposeAsync()
        {
            await Page.CloseAsync();
            Assert.Empty(faults);
        }
    }
}
