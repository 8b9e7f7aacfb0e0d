using StreamConceal.Codecs.Encoders;
using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Everything that one run writes, with its files checked.</summary>
/// <param name="Options">Of the stream.</param>
/// <param name="IsUnattended">Whether nobody is there to correct a fault: a file that exists then gets a number.</param>
internal sealed record OutputPlan(StreamOptions Options, bool IsUnattended)
{
    /// <summary>Longer than any live playlist or SDP, and than the playlist of a day's video.</summary>
    private const int MaxIndexLength = 16 << 20;

    public IReadOnlyList<OutputTarget> Targets { get; private init; } = [];

    public OutputTarget? Report { get; private init; }

    public OutputTarget? Events { get; private init; }

    /// <summary>Whether someone watches, so that a file must be played at its own pace.</summary>
    public bool IsWatched => Targets.Any(target => target.IsNetwork || target.Kind == OutputKind.Window);

    /// <summary>Whether an output takes the other tracks of an MPEG-TS.</summary>
    public bool KeepsSideTracks => Targets.Any(target => target.Container == "mpegts");

    /// <summary>Checks every file. In an unattended run, an output that cannot be written gets an obstacle.</summary>
    /// <exception cref="OutputException">A file cannot be written, or may not be replaced.</exception>
    public static OutputPlan Prepare(StreamOptions options, bool isUnattended)
    {
        OutputPlan plan = new(options, isUnattended);
        OutputTarget[] targets = [.. options.Outputs.Select(output => OutputTarget.Parse(output, options.Format))];
        if (EncoderChoice.SettingsFor(options, default) is { IsHardware: true } hardware
            && VideoEncoder.FindFault(hardware) is { } fault)
        {
            throw new CodecException(fault);
        }

        if (options.OutputSdp is { } sdp)
        {
            plan.CheckIndex(sdp, text => targets.Any(target => RtpDestination.IsEarlierSdp(target, text)));
        }

        return plan with
        {
            Targets = Array.ConvertAll(targets, plan.Check),
            Report = options.Report is null ? null : plan.Choose(OutputTarget.ForText(options.Report)),
            Events = options.Events is null ? null : plan.Choose(OutputTarget.ForText(options.Events)),
        };
    }

    /// <summary>The target ready to be opened, or with its <see cref="OutputTarget.Obstacle"/>.</summary>
    public OutputTarget Check(OutputTarget target)
    {
        try
        {
            if (target.Kind == OutputKind.Hls)
            {
                CheckIndex(target.Location, text => HlsPlaylist.IsEarlier(target.Location, text));
                return target with { Obstacle = null };
            }

            return Choose(target, isNumbered: target.Kind == OutputKind.Recording && Options.Segment is not null);
        }
        catch (OutputException obstacle) when (IsUnattended)
        {
            return target with { Obstacle = obstacle };
        }
    }

    private OutputTarget Choose(OutputTarget target, bool isNumbered = false)
    {
        IfExists ifExists = isNumbered ? IfExists.Number
            : Options.Overwrite ? IfExists.Replace
            : IsUnattended ? IfExists.Number
            : IfExists.Refuse;
        if (target.IsFile)
        {
            // Another stream may take a free name meanwhile, which matters only once the file is claimed.
            string path = ifExists == IfExists.Number ? OutputFiles.FirstUnused(target.Location) : target.Location;
            OutputFiles.Check(path, mayExist: ifExists != IfExists.Refuse);
        }

        return target with { IfExists = ifExists, Obstacle = null };
    }

    /// <summary>
    /// Readers know a playlist or an SDP by name, so a service replaces its own of an earlier run, and no other.
    /// </summary>
    private void CheckIndex(string path, Func<string, bool> isEarlier)
    {
        FileInfo file = new(path);
        bool mayExist = Options.Overwrite
            || (IsUnattended && file is { Exists: true, LinkTarget: null, Length: > 0 and < MaxIndexLength }
            && OutputFiles.Attempt(path, () => isEarlier(File.ReadAllText(path))));
        OutputFiles.Check(path, mayExist);
    }
}
