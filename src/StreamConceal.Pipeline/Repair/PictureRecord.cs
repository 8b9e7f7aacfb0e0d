namespace StreamConceal.Pipeline.Repair;

internal enum ConcealmentState
{
    /// <summary>Its samples will not change any more.</summary>
    Final,

    /// <summary>Its holes are still open: the next picture's motion may arrive before anyone needs them filled.</summary>
    Deferred,

    /// <summary>Concealed in order to be shown. It will be concealed again, better, before it serves as a reference.</summary>
    Provisional,

    /// <summary>Only its first field has been decoded.</summary>
    HalfDecoded,
}

/// <summary>A decoded frame without its samples: all that ordering and timing need.</summary>
internal class PictureRecord
{
    public FrameFacts Facts { get; set; }

    public ConcealmentState State { get; set; }

    /// <summary>Counts the restarts of the picture order count.</summary>
    public long Epoch { get; set; }

    /// <summary>The picture order count.</summary>
    public int Order { get; set; }

    /// <summary>Whether a receiver that has just joined can start showing pictures here.</summary>
    public bool IsEntryPoint { get; set; }

    public long Timestamp => Facts.Timestamp;

    /// <summary>Nothing of it arrived, and its timestamp may be a guess.</summary>
    public bool IsStandIn => Facts.UnitIndex < 0;
}
