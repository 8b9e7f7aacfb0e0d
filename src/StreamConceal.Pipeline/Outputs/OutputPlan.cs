using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>The outputs and the report of one run, with their files checked.</summary>
/// <param name="Options">Of the stream.</param>
/// <param name="IsUnattended">Whether nobody is there to mend a fault: a file that exists then gets a number.</param>
internal sealed record OutputPlan(StreamOptions Options, bool IsUnattended)
{
    public IReadOnlyList<OutputTarget> Targets { get; private init; } = [];

    public string? Report { get; private init; }

    /// <summary>Whether someone watches, so that a file must be played at its own pace.</summary>
    public bool IsWatched => Targets.Any(target => target.IsNetwork || target.Kind == OutputKind.Window);

    /// <summary>A playlist and an SDP describe only the run that wrote them, and their readers know them by name.</summary>
    private bool MayReplaceIndex => Options.Overwrite || IsUnattended;

    /// <summary>Checks every file. In an unattended run, an output that cannot be written gets an obstacle.</summary>
    /// <exception cref="OutputException">A file cannot be written, or may not be replaced.</exception>
    public static OutputPlan Prepare(StreamOptions options, bool isUnattended)
    {
        OutputPlan plan = new(options, isUnattended);
        if (options.OutputSdp is { } sdp)
        {
            OutputFiles.Check(sdp, plan.MayReplaceIndex);
        }

        return plan with
        {
            Targets = [.. options.Outputs.Select(OutputTarget.Parse).Select(plan.Check)],
            Report = options.Report is null ? null : plan.Choose(options.Report),
        };
    }

    /// <summary>The target with the name that its file will have, or with its <see cref="OutputTarget.Obstacle"/>.</summary>
    public OutputTarget Check(OutputTarget target)
    {
        try
        {
            if (target.Kind == OutputKind.Hls)
            {
                OutputFiles.Check(target.Location, MayReplaceIndex);
            }
            else if (target.Kind == OutputKind.Recording && Options.Segment is not null)
            {
                OutputFiles.Check(OutputFiles.FirstUnused(target.Location), mayExist: false);
            }
            else if (target.IsFile)
            {
                target = target with { Location = Choose(target.Location) };
            }

            return target with { Obstacle = null };
        }
        catch (OutputException obstacle) when (IsUnattended)
        {
            return target with { Obstacle = obstacle };
        }
    }

    private string Choose(string path)
    {
        path = IsUnattended && !Options.Overwrite ? OutputFiles.FirstUnused(path) : path;
        OutputFiles.Check(path, Options.Overwrite);
        return path;
    }
}
