namespace StreamConceal.Codecs.Encoders;

/// <summary>The settings of x264. The defaults add no delay and give a stream that any recorder takes.</summary>
internal sealed record EncoderSettings
{
    public static IReadOnlyList<string> Presets { get; } =
        ["ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow", "placebo"];

    public string Preset { get; init; } = "superfast";

    /// <summary>Null for none, which allows B-frames and look-ahead.</summary>
    public string? Tune { get; init; } = "zerolatency";

    /// <summary>"baseline", "main" or "high"; null for what the other settings need.</summary>
    public string? Profile { get; init; }

    /// <summary>x264's constant rate factor; lower is better. Unused when <see cref="BitRate"/> is set.</summary>
    public double Quality { get; init; } = 21;

    /// <summary>Bits a second, held over any one second.</summary>
    public long? BitRate { get; init; }

    /// <summary>Frames from one keyframe to the next; null for keyframes only on request.</summary>
    public int? KeyframeInterval { get; init; } = 60;

    /// <summary>Zero for one a core. Without delay each thread makes a slice, so at most four are used.</summary>
    public int Threads { get; init; }

    /// <summary>x264's own options, as <c>name=value:name=value</c>. They override the rest.</summary>
    public string? Options { get; init; }
}
