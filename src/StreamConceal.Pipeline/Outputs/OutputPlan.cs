namespace StreamConceal.Pipeline.Outputs;

/// <summary>The outputs and the report of one run, once their files are known to be writable.</summary>
internal sealed record OutputPlan(StreamOptions Options, IReadOnlyList<OutputTarget> Targets, string? Report)
{
    /// <summary>Whether someone watches, so that a file must be played at its own pace.</summary>
    public bool IsWatched => Targets.Any(target => target.IsNetwork || target.Kind == OutputKind.Window);

    /// <summary>Checks every file. With <paramref name="numbersFiles"/>, one that exists is kept and a number is added.</summary>
    /// <exception cref="OutputException">A file cannot be written, or may not be replaced.</exception>
    public static OutputPlan Prepare(StreamOptions options, bool numbersFiles)
    {
        // A playlist and an SDP describe only the run that wrote them, and their readers know them by name.
        bool mayReplaceIndex = options.Overwrite || numbersFiles;
        if (options.OutputSdp is { } sdp)
        {
            OutputFiles.Check(sdp, mayReplaceIndex);
        }

        List<OutputTarget> targets = [];
        foreach (OutputTarget target in options.Outputs.Select(OutputTarget.Parse))
        {
            bool isSegmented = target.Kind == OutputKind.Recording && options.Segment is not null;
            if (target.Kind == OutputKind.Hls)
            {
                OutputFiles.Check(target.Location, mayReplaceIndex);
            }
            else if (isSegmented)
            {
                OutputFiles.Check(OutputFiles.FirstUnused(target.Location), mayExist: false);
            }

            bool isSingleFile = target.IsFile && target.Kind != OutputKind.Hls && !isSegmented;
            targets.Add(isSingleFile ? target with { Location = Choose(target.Location) } : target);
        }

        return new OutputPlan(options, targets, options.Report is null ? null : Choose(options.Report));

        string Choose(string path)
        {
            path = numbersFiles && !options.Overwrite ? OutputFiles.FirstUnused(path) : path;
            OutputFiles.Check(path, options.Overwrite);
            return path;
        }
    }
}
