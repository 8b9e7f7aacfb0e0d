using StreamConceal.Concealment;

namespace StreamConceal.Pipeline;

/// <summary>
/// A frame of <see cref="FeedRepairer.ReadFramesAsync"/>. It is reused, so it is valid only until the next is asked for.
/// </summary>
public sealed class RepairedFrame
{
    internal RepairedFrame()
    {
    }

    /// <summary>The samples, always as 8-bit 4:2:0. They are a copy, which the reader may change.</summary>
    public Picture Picture { get; internal set; }

    /// <summary>The macroblocks that were concealed in this frame.</summary>
    public DamageMap Damage { get; internal set; } = new(1, 1);

    /// <summary>When it is shown. The first frame is near zero, and time rises across restarts of the sender.</summary>
    public TimeSpan Timestamp { get; internal set; }

    /// <summary>Whether samples span 0 to 255, and not 16 to 235.</summary>
    public bool IsFullRange { get; internal set; }

    /// <summary>The share of the picture, 0 to 1, that was concealed or is predicted from concealed blocks.</summary>
    public double TaintedShare { get; internal set; }

    /// <summary>Packets that were lost in this frame or just before it.</summary>
    public int PacketsLost { get; internal set; }

    /// <summary>Frames of a live feed that were skipped just before this one, because the reader was too slow.</summary>
    public int FramesSkipped { get; internal set; }
}
