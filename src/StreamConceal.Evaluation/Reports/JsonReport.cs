using System.Text.Json;

namespace StreamConceal.Evaluation.Reports;

/// <summary>The results for programs. The keys are listed in docs/evaluate.md.</summary>
internal static class JsonReport
{
    /// <summary>Rises only when a key goes or changes its meaning.</summary>
    private const int Version = 1;

    public static void Write(Stream output, IExperiment experiment, IEnumerable<ClipResult> clips)
    {
        using Utf8JsonWriter json = new(output, new JsonWriterOptions { Indented = true });
        json.WriteStartObject();
        json.WriteNumber("version", Version);
        json.WriteString("experiment", experiment.Name);
        json.WriteString("description", experiment.Description);
        json.WriteStartArray("results");
        foreach (var result in clips.SelectMany(clip => clip.Results))
        {
            result.WriteTo(json);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }
}
