using System.Text.Json;
using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Workers;
using StreamConceal.Pipeline;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Cli.Serve.Streams;

/// <summary>Makes the running streams match a configuration, and leaves alone those that already do.</summary>
internal sealed partial class Supervisor(Shard shard, StreamMeters meters, TimeProvider time, ILogger logger)
{
    /// <summary>A worker on a dead disk cannot even be killed, and must not hold up a reload or the end for ever.</summary>
    private static readonly TimeSpan StopPatience = WorkerProgram.StopPatience + TimeSpan.FromSeconds(3);

    private volatile IReadOnlyList<SupervisedStream> streams = [];

    public Shard Shard => shard;

    public bool HasStarted { get; private set; }

    /// <summary>In the order of their names. Any thread may read it.</summary>
    public IReadOnlyList<SupervisedStream> Streams => streams;

    /// <summary>Two spellings of one setting, such as 0.2s and 200ms, are no change.</summary>
    public static bool AreAlike(StreamOptions first, StreamOptions second) =>
        JsonSerializer.Serialize(first, OptionsJson.Whole)
            == JsonSerializer.Serialize(second, OptionsJson.Whole);

    public SupervisedStream? Find(string name) =>
        streams.FirstOrDefault(stream => stream.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Brings the status of every stream up to date, as far as the workers answer promptly.</summary>
    public Task RefreshAsync() => Task.WhenAll(streams.Select(stream => stream.RefreshAsync()));

    /// <summary>One call at a time. With <paramref name="retriesOutputs"/>, a stream with a failed output restarts too.</summary>
    public async Task ApplyAsync(IReadOnlyDictionary<string, StreamOptions> configured, bool retriesOutputs = false)
    {
        SupervisedStream[] kept =
        [
            .. streams.Where(stream => configured.TryGetValue(stream.Name, out StreamOptions? options)
                && configured.Keys.Contains(stream.Name, StringComparer.Ordinal)
                && AreAlike(options, stream.Options)
                && !(retriesOutputs && stream.Status.FailedOutputs.Any())),
        ];

        // All stop before any starts, since a port or a file may pass from one stream to another.
        await Task.WhenAll(streams.Except(kept).Select(StopAsync));
        IReadOnlyList<SupervisedStream> before = streams;
        streams =
        [
            .. from entry in configured
               where shard.Takes(entry.Key)
               orderby entry.Key.ToUpperInvariant()
               select Array.Find(kept, stream => stream.Name.Equals(entry.Key, StringComparison.OrdinalIgnoreCase))
                   ?? new SupervisedStream(entry.Key, entry.Value, BroadcastFor(entry.Key), meters, time, logger),
        ];
        EndBroadcasts(before.Where(stream => Find(stream.Name) is null));
        HasStarted = true;
    }

    public async Task StopAsync()
    {
        await Task.WhenAll(streams.Select(StopAsync));
        EndBroadcasts(streams);
    }

    private static void EndBroadcasts(IEnumerable<SupervisedStream> gone) =>
        gone.ToList().ForEach(stream => stream.Broadcast.Dispose());

    [LoggerMessage(LogLevel.Error, "{Name} does not stop; going on without it")]
    private static partial void LogStuck(ILogger logger, string name);

    /// <summary>Readers stay connected while a stream starts again with new settings.</summary>
    private Broadcast BroadcastFor(string name) => Find(name)?.Broadcast is { HasEnded: false } kept ? kept : new Broadcast(time);

    private async Task StopAsync(SupervisedStream stream)
    {
        try
        {
            await stream.DisposeAsync().AsTask().WaitAsync(StopPatience, time);
        }
        catch (TimeoutException)
        {
            LogStuck(logger, stream.Name);
        }

        meters.Remove(stream.Name);
    }
}
