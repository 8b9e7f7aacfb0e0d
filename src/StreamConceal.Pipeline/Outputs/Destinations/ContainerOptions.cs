namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>The muxer options that keep delay low and leave a playable file after a crash.</summary>
internal static class ContainerOptions
{
    /// <summary>With the muxer's wait for the other track, a crash loses less than a second.</summary>
    private const int FragmentMilliseconds = 400;

    /// <param name="container">FFmpeg's name for the muxer.</param>
    /// <param name="isEndless">Whether an index of all frames would grow without bound.</param>
    public static (string Name, string? Value)[] For(string container, bool isEndless) => container switch
    {
        // A hybrid file is written in fragments, and becomes a plain MP4 when it is completed.
        "mp4" or "mov" =>
        [
            ("movflags", $"frag_keyframe+empty_moov+default_base_moof+{(isEndless ? "skip_trailer" : "hybrid_fragmented")}"),
            ("frag_duration", $"{FragmentMilliseconds * 1000}"),
        ],
        "matroska" => [("cluster_time_limit", $"{FragmentMilliseconds}")],

        // The lead of the clock reference gives a player time to decode. Stated lengths let it do so without the next frame.
        "mpegts" => [("max_delay", "100000"), ("pes_payload_size", "0"), ("omit_video_pes_length", "0")],
        _ => [],
    };
}
