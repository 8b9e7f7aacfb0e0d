using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Session;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Cli.Serve.Workers;

// What the service and a worker say to each other. Both are the same program, so nothing here is a promise.

/// <summary>
/// The service first sends the stream's options, which keeps secrets off the command line and starts the first run. Each
/// later message is one of these bytes, and the end of the connection means stop.
/// </summary>
internal enum WorkerCommand : byte
{
    Run,
    Report,
}

/// <summary>Is sent on request, and when a run opens or ends.</summary>
internal sealed record WorkerReport
{
    /// <summary>Where it takes requests for media.</summary>
    public required string MediaAddress { get; init; }

    /// <summary>Null unless a run is open, or has just ended.</summary>
    public StreamStatistics? Statistics { get; init; }

    public RunEnd? End { get; init; }

    /// <summary>Of each frame since the last report.</summary>
    public TimeSpan[] Delays { get; init; } = [];

    /// <summary>The latest that was logged since the latest frame.</summary>
    public string? Warning { get; init; }

    public TimeSpan ProcessorTime { get; init; }

    /// <summary>Resident, without the program and the libraries that all workers share.</summary>
    public long MemoryBytes { get; init; }
}

/// <summary><c>Error</c> is null if the input came to its end, or the run was stopped.</summary>
internal sealed record RunEnd(string? Error, bool IsCrash = false);

internal enum MediaKind
{
    Jpeg,
    Png,
    MpegTs,
    Mp4,

    /// <summary>For the RTSP server; see <see cref="CodedFrameLink"/>.</summary>
    CodedFrames,
}

/// <summary>Each has a connection of its own, so a slow viewer holds up no other.</summary>
internal sealed record MediaRequest(MediaKind Kind, int Width = 0, bool IsMarked = false);

[JsonSourceGenerationOptions(NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
[JsonSerializable(typeof(WorkerReport))]
[JsonSerializable(typeof(MediaRequest))]
[JsonSerializable(typeof(ServedFormat))]
internal sealed partial class WorkerJson : JsonSerializerContext;

[JsonSerializable(typeof(StreamOptions))]
internal sealed partial class OptionsJson : JsonSerializerContext
{
    /// <summary>Fills the lists of the options, which have no setters.</summary>
    public static JsonTypeInfo<StreamOptions> Whole => field ??= (JsonTypeInfo<StreamOptions>)new JsonSerializerOptions
    {
        TypeInfoResolver = Default.WithAddedModifier(type => type.Properties
            .Where(property => property.PropertyType == typeof(IList<string>)).ToList()
            .ForEach(list => list.ObjectCreationHandling = JsonObjectCreationHandling.Populate)),
    }.GetTypeInfo(typeof(StreamOptions));
}
