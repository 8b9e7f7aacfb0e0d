using System.Diagnostics;
using System.Runtime.InteropServices;

namespace StreamConceal.Cli;

/// <summary>
/// Turns Ctrl-C and SIGTERM into a request to complete the files and stop; a repeated one ends the process at once.
/// The command-line library would listen only once a command has begun, and an early signal would kill it.
/// </summary>
internal sealed class StopSignals : IDisposable
{
    /// <summary>A terminal and a wrapper script often pass on the same signal together.</summary>
    private static readonly TimeSpan Echo = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource stop = new();
    private readonly PosixSignalRegistration interrupt;
    private readonly PosixSignalRegistration terminate;
    private long firstAt;

    public StopSignals()
    {
        interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
    }

    public CancellationToken Token => stop.Token;

    public void Dispose()
    {
        interrupt.Dispose();
        terminate.Dispose();
    }

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        long earlier = Interlocked.CompareExchange(ref firstAt, Stopwatch.GetTimestamp(), 0);
        if (earlier == 0)
        {
            _ = stop.CancelAsync();
        }
        else if (Stopwatch.GetElapsedTime(earlier) > Echo)
        {
            Environment.Exit(ExitCode.Failed);
        }
    }
}
