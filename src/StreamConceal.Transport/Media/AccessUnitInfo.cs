using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Transport.Media;

/// <summary>The time of an access unit, and the losses in and before it.</summary>
internal readonly record struct AccessUnitInfo
{
    /// <summary>Its ordinal in decoding order. A revision that brings back a lost picture renumbers those after it.</summary>
    public long Index { get; init; }

    /// <summary>Packets are missing in or beside it, and a revision will begin here if one of them still comes.</summary>
    public bool MayBeRevised { get; init; }

    /// <summary>No later revision begins at a lower <see cref="Index"/>.</summary>
    public long RevisableFrom { get; init; }

    public VideoCodec Codec { get; init; }

    /// <summary>
    /// Presentation time, unwrapped, on a line that the stream's audio shares. It starts near zero and keeps rising
    /// across restarts of the sender; <see cref="MediaClock"/> has taken wild values out. Null where the input has no time,
    /// as in bare Annex B.
    /// </summary>
    public long? Timestamp { get; init; }

    /// <summary>When its last packet arrived, on the source's clock.</summary>
    public TimeSpan ArrivedAt { get; init; }

    /// <summary>Packets lost since the previous unit's last packet that arrived, up to this one's last.</summary>
    public int PacketsLost { get; init; }

    /// <summary>
    /// How many pictures may have vanished whole just before this one: the packets missing there, less those known
    /// to be the previous unit's tail or this one's head.
    /// </summary>
    public int MaxPicturesLostBefore { get; init; }

    /// <summary>A gap or the end of the input follows it, which may have taken its last slices.</summary>
    public bool MayLackEnd { get; init; }

    /// <summary>
    /// The NAL header, first byte lowest, of a slice whose start was lost, as later fragments repeat it; else zero.
    /// </summary>
    public ushort HeadlessSliceHeader { get; init; }

    /// <summary>The input has no counters, or ones that miss some gaps, so the pictures' own numbers must show those.</summary>
    public bool LossIsInvisible { get; init; }

    /// <summary>The sender restarted or its counters jumped: nothing is known about what lies before this unit.</summary>
    public bool FollowsRestart { get; init; }
}
