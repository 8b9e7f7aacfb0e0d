namespace StreamConceal.Codecs.Encoders;

/// <summary>The settings of an encoder. The defaults add no delay and give a stream that any recorder takes.</summary>
internal sealed record EncoderSettings
{
    public const string X264 = "libx264";
    public const string X265 = "libx265";

    public static IReadOnlyList<string> Presets { get; } =
        ["ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow", "placebo"];

    /// <summary>FFmpeg's name for it.</summary>
    public string Name { get; init; } = X264;

    public bool IsH265 => Name == X265 || Name.StartsWith("hevc_", StringComparison.Ordinal);

    public bool IsHardware => Name is not (X264 or X265);

    public string Preset { get; init; } = "superfast";

    /// <summary>Null for none, which allows B-frames and look-ahead.</summary>
    public string? Tune { get; init; } = "zerolatency";

    /// <summary>"baseline", "main" or "high"; null for what the other settings need.</summary>
    public string? Profile { get; init; }

    /// <summary>The constant rate factor; lower is better. Unused when <see cref="BitRate"/> is set.</summary>
    public double Quality { get; init; } = 21;

    /// <summary>Bits a second, held over any one second.</summary>
    public long? BitRate { get; init; }

    /// <summary>Bits a second that <see cref="Quality"/> may not exceed over any one second.</summary>
    public long? MaxBitRate { get; init; }

    /// <summary>Frames from one keyframe to the next; null for keyframes only on request.</summary>
    public int? KeyframeInterval { get; init; } = 60;

    /// <summary>Zero for one a core. Without delay each thread makes a slice, so at most four are used.</summary>
    public int Threads { get; init; }

    /// <summary>The nearest format that players of its codec take.</summary>
    public VideoFormat FormatFor(VideoFormat source) => Name == X265 ? source.ToYuv420OrDeeper() : source.ToYuv420();

    /// <summary>The encoder's own options, as <c>name=value:name=value</c>. They override the rest.</summary>
    public string? Options { get; init; }
}
