using Microsoft.Extensions.Logging;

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

    public LossLog(Func<StreamStatistics> read, TimeProvider time, ILogger logger)
    {
        (this.read, this.logger) = (read, logger);
        timer = time.CreateTimer(_ => Tick(), null, Period, Period);
    }

    public void Dispose() => timer.DisposeAsync().AsTask().Wait();

    [LoggerMessage(LogLevel.Information, "Lost {Packets} packets; concealed {Macroblocks} macroblocks in {Frames} frames")]
    private static partial void LogLoss(ILogger logger, long packets, long macroblocks, long frames);

    [LoggerMessage(LogLevel.Warning, "Overloaded: dropped {Frames} frames undecoded to catch up")]
    private static partial void LogDropped(ILogger logger, long frames);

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

            if (logged.Dropped > dropped)
            {
                LogDropped(logger, logged.Dropped - dropped);
            }
        }
    }
}
