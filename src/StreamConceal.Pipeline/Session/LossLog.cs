using Microsoft.Extensions.Logging;
using StreamConceal.Pipeline.Outputs;

namespace StreamConceal.Pipeline.Session;

/// <summary>Logs the losses of a live stream as one sum a second, and nothing while there are none.</summary>
internal sealed partial class LossLog : IDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private readonly Lock gate = new();
    private readonly Func<StreamStatistics> read;
    private readonly ILogger logger;
    private readonly ITimer timer;
    private (long Packets, long Frames, long Macroblocks, long Dropped) logged;
    private (long Late, long Used) loggedLate;
    private long[] loggedByOutput = [];

    public LossLog(Func<StreamStatistics> read, TimeProvider time, ILogger logger)
    {
        (this.read, this.logger) = (read, logger);
        timer = time.CreateTimer(_ => Tick(), null, Period, Period);
    }

    public void Dispose() => timer.DisposeAsync().AsTask().Wait();

    [LoggerMessage(LogLevel.Information, "Lost {Packets} packets; concealed {Macroblocks} macroblocks in {Frames} frames")]
    private static partial void LogLoss(ILogger logger, long packets, long macroblocks, long frames);

    [LoggerMessage(
        LogLevel.Information,
        "{Packets} packets were late rather than lost, and {Used} of them repaired later frames; "
        + "a longer --latency would wait for them")]
    private static partial void LogLate(ILogger logger, long packets, long used);

    [LoggerMessage(LogLevel.Warning, "Overloaded: dropped {Frames} frames undecoded to catch up")]
    private static partial void LogDropped(ILogger logger, long frames);

    [LoggerMessage(LogLevel.Warning, "{Output} missed {Frames} frames: it was away, or it or the encoder is too slow")]
    private static partial void LogSlowOutput(ILogger logger, string output, long frames);

    private void Tick()
    {
        lock (gate)
        {
            StreamStatistics now = read();
            (long packets, long frames, long macroblocks, long dropped) = logged;
            logged = (now.Reception.PacketsLost, now.Frames.Damaged, now.Frames.MacroblocksConcealed, now.FramesDropped);
            if (logged.Packets > packets || logged.Frames > frames)
            {
                LogLoss(logger, logged.Packets - packets, logged.Macroblocks - macroblocks, logged.Frames - frames);
            }

            (long late, long used) = loggedLate;
            loggedLate = (now.Reception.PacketsLate, now.Reception.PacketsUsedLate);
            if (loggedLate.Late > late)
            {
                LogLate(logger, loggedLate.Late - late, loggedLate.Used - used);
            }

            if (logged.Dropped > dropped)
            {
                LogDropped(logger, logged.Dropped - dropped);
            }

            LogSlowOutputs(now.Outputs);
        }
    }

    /// <summary>An output that is away or has failed has said so already.</summary>
    private void LogSlowOutputs(IReadOnlyList<OutputStatus> outputs)
    {
        Array.Resize(ref loggedByOutput, outputs.Count);
        for (int i = 0; i < outputs.Count; i++)
        {
            if (outputs[i].State == OutputState.Running && outputs[i].FramesDropped > loggedByOutput[i])
            {
                LogSlowOutput(logger, outputs[i].Name, outputs[i].FramesDropped - loggedByOutput[i]);
            }

            loggedByOutput[i] = outputs[i].FramesDropped;
        }
    }
}
