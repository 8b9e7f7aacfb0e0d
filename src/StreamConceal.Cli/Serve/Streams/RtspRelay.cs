using StreamConceal.Cli.Serve.Workers;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Cli.Serve.Streams;

/// <summary>
/// Fetches a worker's coded frames for the RTSP server, only while there are readers: without any, nothing is encoded.
/// </summary>
internal static class RtspRelay
{
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(1);

    /// <summary>Lasts as long as the worker's present run.</summary>
    public static async Task RunAsync(WorkerProcess worker, Task opened, Broadcast broadcast, TimeProvider time)
    {
        Task run = worker.Run;
        await Task.WhenAny(run, opened);
        while (await Task.WhenAny(run, broadcast.Wanted) != run)
        {
            Task relaying = Task.Factory.StartNew(
                () => Relay(worker, broadcast), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            await relaying.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (relaying.IsFaulted)
            {
                await Task.WhenAny(run, Task.Delay(PauseAfterFailure, time));
            }
        }

        broadcast.Interrupt();
    }

    private static void Relay(WorkerProcess worker, Broadcast broadcast)
    {
        using LocalLink link = worker.Request(new(MediaKind.CodedFrames)) ?? throw new IOException("the worker has gone");
        CodedFrameLink.Relay(link, broadcast);
    }
}
