namespace StreamConceal.Pipeline.Repair;

/// <summary>What is known about a frame besides its samples.</summary>
internal readonly record struct FrameFacts
{
    /// <summary>Nobody waits for the end of a group that has more frames.</summary>
    public const int LongestGroup = 32;

    /// <summary>Presentation time in 90 kHz ticks. It rises strictly from frame to frame.</summary>
    public long Timestamp { get; init; }

    /// <summary>The best estimate of the interval between frames, in the same ticks.</summary>
    public long Duration { get; init; }

    /// <summary>Which access unit it came from, counting those pushed from zero; -1 if none of it arrived.</summary>
    public long UnitIndex { get; init; }

    /// <summary>That of its second field, if that came in a unit of its own; else the same.</summary>
    public long LastUnitIndex { get; init; }

    /// <summary>Whether every picture that was sent before it, or before an earlier frame, has now been shown.</summary>
    public bool EndsGroup { get; init; }

    /// <summary>Only its headers were read, since the sink had no need of its samples. They are undefined.</summary>
    public bool IsUndecoded { get; init; }

    /// <summary>Whether it fills a slot for which the decoder has no picture, not even a stand-in.</summary>
    public bool IsDrawn { get; init; }

    /// <summary>'I', 'P' or 'B'; '?' if no slice header arrived.</summary>
    public char Type { get; init; }

    public bool IsIdr { get; init; }

    public int PacketsLost { get; init; }

    public int Macroblocks { get; init; }

    public int MacroblocksConcealed { get; init; }

    /// <summary>The share of the picture, 0 to 1, that was concealed or is predicted from concealed blocks.</summary>
    /// <remarks>It is an estimate, except that zero means exact.</remarks>
    public double TaintedShare { get; init; }

    /// <summary>
    /// That share for each macroblock, from 0 to 255, if the settings ask for it and there is any. Valid as long as its frame.
    /// </summary>
    public ReadOnlyMemory<byte> TaintLevels { get; init; }

    /// <summary>Whether the second stream has corrected it.</summary>
    public bool UsesSubstream { get; init; }

    /// <summary>When its last packet arrived, on the source's clock.</summary>
    public TimeSpan ArrivedAt { get; init; }

    public TimeSpan ConcealmentTime { get; init; }
}
