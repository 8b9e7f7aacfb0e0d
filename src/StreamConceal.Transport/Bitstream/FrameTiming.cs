namespace StreamConceal.Transport.Bitstream;

/// <summary>What is known of a stream's time, in 90 kHz ticks, when a picture's turn comes.</summary>
internal readonly record struct FrameTiming
{
    /// <summary>From one frame to the next.</summary>
    public long Interval { get; init; }

    /// <summary>The highest timestamp of any decoded picture.</summary>
    public long Newest { get; init; }

    /// <summary>Whether timestamps come from the input. If not, they are derived, and fit only to measure distances.</summary>
    public bool IsGiven { get; init; }

    /// <summary>Whether frames have come at uneven times lately. Time then cannot count the frames in a gap.</summary>
    public bool IsUneven { get; init; }

    /// <summary>Whether pictures may be shown in another order than they are decoded in.</summary>
    public bool Reorders { get; init; }

    /// <summary>A span of ticks in whole frame intervals.</summary>
    public int Frames(long ticks) => (int)Math.Clamp(Math.Round((double)ticks / Interval), -int.MaxValue / 4, int.MaxValue / 4);
}
