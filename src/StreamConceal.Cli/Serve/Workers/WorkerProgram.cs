using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Logging;
using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Session;

namespace StreamConceal.Cli.Serve.Workers;

/// <summary>
/// The inside of a worker process, which holds all the native code of one stream. It runs a session whenever the service
/// says so, and ends when the service stops it or is gone.
/// </summary>
internal sealed partial class WorkerProgram(LocalLink service, StreamOptions options, WarningMemory logger) : IDisposable
{
    /// <summary>The first argument of a worker. It is no command for users.</summary>
    public const string Verb = "--worker";

    private const PosixSignal FileTooLarge = (PosixSignal)25;

    /// <summary>How long a worker may take to complete its files, as on a dead disk.</summary>
    public static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(20);

    private readonly Lock gate = new();
    private readonly CancellationTokenSource stop = new();
    private readonly MediaServer media = new(service.PeerId);
    private readonly List<TimeSpan> delays = [];
    private Task running = Task.CompletedTask;

    public static int Run(string streamName, string address)
    {
        // A terminal or systemd signals every process of the service, which then stops its workers in good order.
        // SIGXFSZ would end the process, where one write should fail.
        PosixSignalRegistration[] ignored = Array.ConvertAll(
            [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, FileTooLarge],
            signal => PosixSignalRegistration.Create(signal, context => context.Cancel = true));
        WorkerSignals.WakeAtParentsEnd();
        WorkerSignals.EndOnSegmentationFault();
        OfferToOutOfMemoryKiller();
        new LogSetup().Start(arguments: null);
        MemoryTrimmer.Start();
        WarningMemory logger = new(LogSetup.Factory.CreateLogger("StreamConceal"));
        using (logger.BeginScope(new Dictionary<string, object> { [ReadableFormatter.StreamProperty] = streamName }))
        {
            try
            {
                using LocalLink service = LocalLink.Connect(address);
                using WorkerProgram worker = new(service, service.Receive(OptionsJson.Whole), logger);
                worker.Obey();
            }
            catch (Exception failure) when (LocalLink.IsBroken(failure))
            {
                // The service has gone.
            }
        }

        Array.ForEach(ignored, registration => registration.Dispose());
        return ExitCode.Done;
    }

    /// <summary>Completes the files. A worker that cannot must still not outlive the service.</summary>
    public void Dispose()
    {
        using Timer deadline = new(_ => Process.GetCurrentProcess().Kill(), null, StopPatience, Timeout.InfiniteTimeSpan);
        stop.Cancel();
        running.Wait();
        media.Dispose();
        stop.Dispose();
    }

    /// <summary>When the machine runs out of memory, the kernel should end a worker and not the service.</summary>
    private static void OfferToOutOfMemoryKiller()
    {
        try
        {
            File.WriteAllText("/proc/self/oom_score_adj", "1000");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // A sandbox may forbid it, and then size alone decides.
        }
    }

    /// <summary>Resident pages less those of files; see proc_pid_statm(5).</summary>
    private static long OwnMemory() => File.ReadAllText("/proc/self/statm").Split(' ') is [_, var resident, var shared, ..]
        ? (long.Parse(resident, CultureInfo.InvariantCulture) - long.Parse(shared, CultureInfo.InvariantCulture))
            * Environment.SystemPageSize
        : 0;

    [LoggerMessage(LogLevel.Error, "internal error; please report it with these lines")]
    private static partial void LogBug(ILogger logger, Exception bug);

    private void Obey()
    {
        for (int command = (int)WorkerCommand.Run; command >= 0; command = service.ReadByte())
        {
            if (command == (int)WorkerCommand.Run)
            {
                running = Task.Factory.StartNew(
                    RunSession, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            }
            else
            {
                Report();
            }
        }
    }

    private void RunSession()
    {
        StreamSession session = new(options, logger) { IsUnattended = true, Opened = () => Report(), DelayMeasured = AddDelay };
        RunEnd end = new(Error: null);
        try
        {
            using IDisposable tap = session.Attach(media.Picture);
            media.Session = session;
            session.Run(stop.Token);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
        }
        catch (Exception failure)
        {
            end = new(failure.Message.TrimEnd('.'));
            if (!ExitCode.CanBeMended(failure))
            {
                LogBug(logger, failure);
            }
        }

        Report(end);
    }

    private void AddDelay(TimeSpan delay)
    {
        lock (delays)
        {
            // A service that is suspended collects none.
            if (delays.Count < ushort.MaxValue)
            {
                delays.Add(delay);
            }
        }
    }

    private TimeSpan[] TakeDelays()
    {
        lock (delays)
        {
            TimeSpan[] taken = [.. delays];
            delays.Clear();
            return taken;
        }
    }

    private void Report(RunEnd? end = null)
    {
        lock (gate)
        {
            StreamStatistics? statistics = end is not null || media.Session?.HasOpened == true ? media.Session?.Statistics : null;
            media.Session = end is null ? media.Session : null;
            WorkerReport report = new()
            {
                MediaAddress = media.Address,
                Statistics = statistics,
                End = end,
                Delays = TakeDelays(),
                Warning = logger.LatestSince(statistics?.Frames.LatestAt),
                ProcessorTime = Environment.CpuUsage.TotalTime,
                MemoryBytes = OwnMemory(),
            };
            try
            {
                service.Send(report, WorkerJson.Default.WorkerReport);
            }
            catch (IOException)
            {
                // The service has gone, which the next read finds too.
            }
        }
    }
}
