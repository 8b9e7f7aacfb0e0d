using StreamConceal.Concealment;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Concealment.Networks;
using StreamConceal.Concealment.Paper;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Pipeline.Repair;

/// <summary>The settings of one stream's repair.</summary>
internal sealed record RepairSettings
{
    public const int MaxLookAhead = 120;

    public RepairMethod Method { get; init; } = RepairMethod.Adaptive;

    public ConcealmentPreset Preset { get; init; } = ConcealmentPreset.Balanced;

    public PaperParameters Paper { get; init; } = new();

    /// <summary>How many frames to delay the output by, so that later frames can correct it.</summary>
    public int LookAhead { get; init; }

    /// <summary>Show pictures at once after joining, without waiting for a recovery point.</summary>
    public bool JoinAtOnce { get; init; }

    /// <summary>Threads that may share a large hole; zero for one a core. The output does not depend on it.</summary>
    public int Threads { get; init; }

    /// <inheritdoc cref="IMediaSource.PictureSize"/>
    public (int Width, int Height)? PictureSize { get; init; }

    /// <summary>
    /// For passthrough. Frames go to the sink in whole <see cref="FrameFacts.EndsGroup">groups</see>, and concealment draws on
    /// nothing from before an intact keyframe interval's end, so that it need not have been decoded.
    /// </summary>
    public bool IsForwarded { get; init; }

    /// <summary>Give each frame its <see cref="FrameFacts.TaintLevels"/>.</summary>
    public bool KeepsTaint { get; init; }

    /// <summary>How long a frame may wait for the second stream's.</summary>
    public TimeSpan Latency { get; init; } = InputSettings.DefaultLatency;

    /// <summary>For training: networks for backward correction in place of the shipped ones, and a hook.</summary>
    public (BackwardNetworks Model, IBackwardTrainingHook? Hook)? Training { get; init; }

    /// <summary>The same for the background filter.</summary>
    public (Network Network, IBackgroundTrainingHook? Hook)? BackgroundTraining { get; init; }

    public int ThreadsToUse => Threads > 0 ? Threads : Environment.ProcessorCount;

    public static RepairSettings Of(StreamOptions options) => new()
    {
        Method = options.Method,
        Preset = options.Preset,
        Paper = options.Paper,
        LookAhead = options.LookAhead,
        JoinAtOnce = options.JoinAtOnce,
        Threads = options.Threads,
        IsForwarded = options.Passthrough,
        Latency = options.Latency is { Ticks: >= 0 } latency ? latency : InputSettings.DefaultLatency,
    };
}
