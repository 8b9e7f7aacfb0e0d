namespace StreamConceal.Cli.Logging;

/// <summary>Keeps one line below the log up to date, and removes it on disposal. Only for a terminal.</summary>
internal sealed class StatusLine(Func<string> describe) : IDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(250);

    private readonly Timer timer = new(_ => StandardError.ShowStatus(describe()), null, Period, Period);

    public void Dispose()
    {
        timer.DisposeAsync().AsTask().Wait();
        StandardError.ShowStatus(string.Empty);
    }
}
