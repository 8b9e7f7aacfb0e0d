using System.Text.Json;
using System.Text.Json.Serialization;
using StreamConceal.Cli.Serve.Streams;

namespace StreamConceal.Cli.Serve.Http;

// The JSON that the routes answer with. Fields may be added; any other change needs a new version.
internal sealed record ServiceDocument(
    int Version,
    string ProgramVersion,
    string VectorPath,
    string Shard,
    IReadOnlyList<string> ConfigurationErrors,
    IReadOnlyList<StreamDocument> Streams);

internal sealed record StreamDocument(
    string Name,
    string State,
    string? Error,
    string Health,
    string? HealthReason,
    DateTimeOffset ConfiguredAt,
    long Restarts,
    long Crashes,
    int? WorkerId,
    int Viewers,
    int Readers,
    string Input,
    int Width,
    int Height,
    string Method,
    string Preset,
    string ConfiguredPreset,
    double TaintedShare,
    string Substream,
    DateTimeOffset? LatestFrameAt,
    IReadOnlyList<OutputDocument> Outputs,
    IReadOnlyDictionary<string, double> Totals,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] HistorySample[]? History);

internal sealed record OutputDocument(
    string Name, string State, string? Error, long Frames, long FramesDropped, long Reconnects);

internal sealed record StreamHealthDocument(string Health, string? Reason);

internal sealed record HealthDocument(string Status, IReadOnlyList<string> Problems);

[JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
[JsonSerializable(typeof(ServiceDocument))]
[JsonSerializable(typeof(HealthDocument))]
[JsonSerializable(typeof(StreamHealthDocument))]
internal sealed partial class ApiJson : JsonSerializerContext;
