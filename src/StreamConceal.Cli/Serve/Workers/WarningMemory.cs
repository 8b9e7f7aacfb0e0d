using Microsoft.Extensions.Logging;

namespace StreamConceal.Cli.Serve.Workers;

/// <summary>A logger that remembers its latest warning, which often says why a stream has no picture.</summary>
internal sealed class WarningMemory(ILogger inner) : ILogger
{
    /// <summary>It says only that there is no picture, and stays when the cause changes.</summary>
    private const string SilenceEvent = nameof(Transport.InputLog.StillWaiting);

    private volatile Warning? latest;

    public string? LatestSince(DateTimeOffset? time) => latest is { } warning && !(warning.At < time) ? warning.Text : null;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => inner.BeginScope(state);

    public bool IsEnabled(LogLevel logLevel) => logLevel == LogLevel.Warning || inner.IsEnabled(logLevel);

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (logLevel == LogLevel.Warning && eventId.Name != SilenceEvent)
        {
            latest = new Warning(DateTimeOffset.UtcNow, formatter(state, exception));
        }

        inner.Log(logLevel, eventId, state, exception, formatter);
    }

    private sealed record Warning(DateTimeOffset At, string Text);
}
