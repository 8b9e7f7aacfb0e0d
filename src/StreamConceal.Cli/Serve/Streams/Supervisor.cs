using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Pipeline;

namespace StreamConceal.Cli.Serve.Streams;

/// <summary>Makes the running streams match a configuration, and leaves alone those that already do.</summary>
internal sealed partial class Supervisor(Shard shard, DelayHistograms delays, TimeProvider time, ILogger logger)
{
    /// <summary>A stream that hangs on a dead disk must not hold up a reload or the end of the service for ever.</summary>
    private static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(20);

    private volatile IReadOnlyList<SupervisedStream> streams = [];

    public Shard Shard => shard;

    public bool HasStarted { get; private set; }

    /// <summary>In the order of their names. Any thread may read it.</summary>
    public IReadOnlyList<SupervisedStream> Streams => streams;

    /// <summary>Two spellings of one setting, such as 0.2s and 200ms, are no change.</summary>
    public static bool AreAlike(StreamOptions first, StreamOptions second) =>
        JsonSerializer.Serialize(first, OptionsJson.Default.StreamOptions)
            == JsonSerializer.Serialize(second, OptionsJson.Default.StreamOptions);

    public SupervisedStream? Find(string name) =>
        streams.FirstOrDefault(stream => stream.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>One call at a time. With <paramref name="retriesOutputs"/>, a stream with a failed output restarts too.</summary>
    public async Task ApplyAsync(IReadOnlyDictionary<string, StreamOptions> configured, bool retriesOutputs = false)
    {
        SupervisedStream[] kept =
        [
            .. streams.Where(stream => configured.TryGetValue(stream.Name, out StreamOptions? options)
                && AreAlike(options, stream.Options)
                && !(retriesOutputs && stream.Status.FailedOutputs.Any())),
        ];

        // All stop before any starts, since a port or a file may pass from one stream to another.
        await Task.WhenAll(streams.Except(kept).Select(StopAsync));
        streams =
        [
            .. from entry in configured
               where shard.Takes(entry.Key)
               orderby entry.Key.ToUpperInvariant()
               select Array.Find(kept, stream => stream.Name.Equals(entry.Key, StringComparison.OrdinalIgnoreCase))
                   ?? new SupervisedStream(entry.Key, entry.Value, delays.Add(entry.Key), time, logger),
        ];
        HasStarted = true;
    }

    public Task StopAsync() => Task.WhenAll(streams.Select(StopAsync));

    [LoggerMessage(LogLevel.Error, "{Name} does not stop; going on without it")]
    private static partial void LogStuck(ILogger logger, string name);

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

        delays.Remove(stream.Name);
    }

    [JsonSerializable(typeof(StreamOptions))]
    private sealed partial class OptionsJson : JsonSerializerContext;
}
