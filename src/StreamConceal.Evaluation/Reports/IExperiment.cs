
namespace StreamConceal.Evaluation.Reports;

/// <summary>Damages a clip, has each method repair it, and compares the results with the original.</summary>
internal interface IExperiment
{
    /// <summary>The value of <c>experiment</c> in the JSON report.</summary>
    string Name { get; }

    /// <summary>A sentence or two on what was done and what the figures mean.</summary>
    string Description { get; }

    /// <param name="clip">The truth.</param>
    /// <param name="withPictures">Whether to make a second pass for pictures of the worst frames.</param>
    /// <param name="cancellation">Checked for each frame.</param>
    ClipResult Run(Clip clip, bool withPictures, CancellationToken cancellation);
}
