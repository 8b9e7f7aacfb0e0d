using System.ComponentModel;
using System.Diagnostics;
using System.Net.Sockets;
using System.Text.Json;
using StreamConceal.Cli.Logging;
using StreamConceal.Pipeline;

namespace StreamConceal.Cli.Serve.Workers;

/// <summary>A worker process, as the service sees it. Nothing here waits for a worker that has hung.</summary>
internal sealed class WorkerProcess
{
    /// <summary>How long a request waits for fresh figures before it makes do with the latest.</summary>
    private static readonly TimeSpan ReportPatience = TimeSpan.FromMilliseconds(300);

    private readonly Lock gate = new();
    private readonly Process process;
    private readonly Action<WorkerReport> onReport;
    private readonly TimeProvider time;
    private readonly TaskCompletionSource exited = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TaskCompletionSource<RunEnd> run = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private (TaskCompletionSource Answer, Task Wait)? asked;
    private LocalLink? link;
    private string? killReason;
    private bool isStopping;

    /// <summary>Starts a worker and its first run. <paramref name="onReport"/> is called on a thread of the worker's.</summary>
    /// <exception cref="IOException">No process can be started.</exception>
    public WorkerProcess(string streamName, StreamOptions options, Action<WorkerReport> onReport, TimeProvider time)
    {
        (this.onReport, this.time) = (onReport, time);
        Socket? listener = null;
        try
        {
            listener = LocalLink.Listen(out string address);
            process = Process.Start(CommandFor(streamName, address))!;
        }
        catch (Exception failure) when (failure is Win32Exception or SocketException)
        {
            listener?.Dispose();
            throw new IOException($"cannot start a worker: {failure.Message}", failure);
        }

        Id = process.Id;
        process.WaitForExitAsync().ContinueWith(_ => listener.Dispose(), TaskScheduler.Default);
        new Thread(() => Follow(listener, options)) { Name = "worker", IsBackground = true }.Start();
    }

    public int Id { get; }

    /// <summary>Null until it has started up.</summary>
    public WorkerReport? Latest { get; private set; }

    /// <summary>Whether a report has been asked for, and has not come.</summary>
    public bool OwesReport => asked is not null || Latest is null;

    /// <summary>Completes when the present run ends, or the process does.</summary>
    public Task<RunEnd> Run => run.Task;

    public Task Exited => exited.Task;

    /// <summary>False if the process has ended.</summary>
    public bool TryRunAgain()
    {
        lock (gate)
        {
            run = link is null ? run : new(TaskCreationOptions.RunContinuationsAsynchronously);
            Send(WorkerCommand.Run);
            return link is not null;
        }
    }

    /// <summary>Asks for a report, unless one is owed already, and waits a moment for it.</summary>
    public Task RefreshAsync()
    {
        lock (gate)
        {
            if (asked is null && link is not null && !isStopping)
            {
                TaskCompletionSource answer = new(TaskCreationOptions.RunContinuationsAsynchronously);
                asked = (answer, AwaitBrieflyAsync(answer.Task));
                Send(WorkerCommand.Report);
            }

            return asked?.Wait ?? Task.CompletedTask;
        }
    }

    /// <summary>The connection on which the answer comes; null if the worker cannot be reached.</summary>
    public LocalLink? Request(MediaRequest request)
    {
        LocalLink? media = null;
        try
        {
            media = Latest is null ? null : LocalLink.Connect(Latest.MediaAddress);
            if (media?.PeerId == Id)
            {
                media.Send(request, WorkerJson.Default.MediaRequest);
                return media;
            }
        }
        catch (Exception failure) when (LocalLink.IsBroken(failure))
        {
            // It has just ended, which its own thread reports.
        }

        media?.Dispose();
        return null;
    }

    /// <summary>Has it complete its files and end, and kills it if that takes too long.</summary>
    public async Task StopAsync()
    {
        lock (gate)
        {
            isStopping = true;
            if (link is null)
            {
                Kill("was stopped before it had begun");
            }

            link?.Socket.Shutdown(SocketShutdown.Send);
        }

        await Exited.WaitAsync(WorkerProgram.StopPatience, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Kill("did not stop");
        await Exited;
    }

    /// <param name="reason">Completes "the worker ...".</param>
    public void Kill(string reason)
    {
        lock (gate)
        {
            if (!Exited.IsCompleted)
            {
                killReason ??= reason;
                process.Kill();
            }
        }
    }

    private static ProcessStartInfo CommandFor(string streamName, string address)
    {
        string program = Environment.ProcessPath!;
        string[] assembly = Path.GetFileName(program) == "dotnet" ? [Environment.GetCommandLineArgs()[0]] : [];
        ProcessStartInfo command = new(program, [.. assembly, WorkerProgram.Verb, streamName, address]);
        LogSetup.PassOn(command.Environment);
        return command;
    }

    /// <summary>A signal ends a process with 128 and its number.</summary>
    private static string Explain(int exitCode) => (exitCode - 128) switch
    {
        6 => "crashed (SIGABRT)",
        9 => "was killed (SIGKILL), as the kernel does when memory runs out",
        11 => "crashed (SIGSEGV)",
        > 0 and var signal => $"was ended by signal {signal}",
        _ => $"ended with exit code {exitCode}",
    };

    private async Task AwaitBrieflyAsync(Task answer) =>
        await answer.WaitAsync(ReportPatience, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private void Send(WorkerCommand command)
    {
        try
        {
            link?.WriteByte((byte)command);
        }
        catch (IOException)
        {
            // It has just ended, which its own thread reports.
        }
    }

    private void Follow(Socket listener, StreamOptions options)
    {
        LocalLink? accepted = null;
        try
        {
            accepted = LocalLink.Accept(listener, Id);
            listener.Dispose();
            lock (gate)
            {
                (link = accepted).Send(options, OptionsJson.Whole);
            }

            while (true)
            {
                Take(accepted.Receive(WorkerJson.Default.WorkerReport));
            }
        }
        catch (Exception failure) when (LocalLink.IsBroken(failure) || failure is JsonException)
        {
            lock (gate)
            {
                link = null;
                accepted?.Dispose();
            }
        }

        if (!process.WaitForExit(WorkerProgram.StopPatience))
        {
            Kill("hung up on the service");
            process.WaitForExit();
        }

        lock (gate)
        {
            bool isBeforeStart = isStopping && Latest is null;
            run.TrySetResult(isBeforeStart ? new(null)
                : new($"the worker {killReason ?? Explain(process.ExitCode)}", IsCrash: true));
            exited.SetResult();
            process.Dispose();
        }
    }

    private void Take(WorkerReport report)
    {
        onReport(report);
        lock (gate)
        {
            asked?.Answer.SetResult();
            (Latest, asked) = (report, null);
            if (report.End is { } end)
            {
                run.TrySetResult(end);
            }
        }
    }
}
