using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Guidance;

namespace StreamConceal.Pipeline.Repair.Substream;

/// <summary>A repaired frame of the second stream. Instances are reused.</summary>
internal sealed class SubstreamFrame
{
    public GuideFrame Samples { get; set; }

    public byte[] TaintLevels { get; set; } = [];

    public Grid<float> Thumbnail { get; } = new();

    public long Timestamp { get; set; }

    public long Duration { get; set; }

    /// <summary>When its last packet arrived, on the main stream's clock.</summary>
    public TimeSpan ArrivedAt { get; set; }

    /// <summary>When its own repair let it go, on that clock.</summary>
    public TimeSpan ReadyAt { get; set; }
}

/// <summary>Brings the frames of a second stream, in display order.</summary>
internal interface ISubstreamSource
{
    /// <summary>The next frame, if it is ready by <paramref name="deadline"/>.</summary>
    /// <param name="deadline">On the main stream's clock.</param>
    /// <param name="mayWait">Whether a live stream may be waited for until then. A recording always is.</param>
    SubstreamFrame? Take(TimeSpan deadline, bool mayWait);

    void Return(SubstreamFrame frame);
}

/// <summary>How a second stream stands to the main one.</summary>
internal enum SubstreamState
{
    /// <summary>There is none.</summary>
    None,

    /// <summary>Nothing has moved yet that would show whether it is in step.</summary>
    Aligning,

    /// <summary>It is used wherever the main stream is damaged.</summary>
    Aligned,

    /// <summary>It shows something else, or another time.</summary>
    Mismatched,
    Frozen,

    /// <summary>Its frames come after the main stream's are due.</summary>
    Late,
    Silent,

    /// <summary>The main stream has a format that it cannot correct.</summary>
    Unsuited,
}
