using StreamConceal.Evaluation;
using StreamConceal.Evaluation.Reports;

namespace StreamConceal.Cli.Evaluate;

/// <summary>What the user asked for. The clips can be read, and the reports can be written.</summary>
internal sealed record EvaluationRequest(
    IReadOnlyList<IExperiment> Experiments, IReadOnlyList<Clip> Clips, string? JsonPath, string? HtmlPath);
