using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;

namespace StreamConceal.Pipeline.Repair.Pictures;

internal enum RepairState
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

/// <summary>A decoded frame with all that the repair knows about it. Instances are reused.</summary>
internal sealed class TrackedPicture : IDisposable
{
    public DecodedPicture Decoded { get; } = new();

    public DamageMap Damage { get; private set; } = new(1, 1);

    public PictureMotion Motion { get; } = new();

    public DriftMap Drift { get; } = new();

    public FrameFacts Facts { get; set; }

    public RepairState State { get; set; }

    /// <summary>Counts the restarts of the picture order count.</summary>
    public long Epoch { get; set; }

    /// <summary>Whether a receiver that has just joined can start showing pictures here.</summary>
    public bool IsEntryPoint { get; set; }

    /// <summary>Whether a picture that was decoded earlier is shown later.</summary>
    public bool IsReordered { get; set; }

    public long Timestamp => Facts.Timestamp;

    /// <summary>Nothing of it arrived, and its timestamp may be a guess.</summary>
    public bool IsPlaceholder => Facts.UnitIndex < 0;

    public void Take(DecodedPicture picture)
    {
        Decoded.MoveFrom(picture);
        if (Damage.Columns != Decoded.Columns || Damage.Rows != Decoded.Rows)
        {
            Damage = new DamageMap(Decoded.Columns, Decoded.Rows);
        }

        Decoded.Lost.CopyTo(Damage.Lost);
        Drift.Clear();
    }

    /// <summary>Joins the second field to the first.</summary>
    public void TakeSecondField(DecodedPicture picture)
    {
        Decoded.MoveFrom(picture);
        Span<bool> lost = Damage.Lost;
        for (int block = 0; block < lost.Length; block++)
        {
            lost[block] |= Decoded.Lost[block];
        }

        Facts = Facts with { MacroblocksConcealed = Facts.MacroblocksConcealed + Decoded.LostCount };
    }

    public void Dispose() => Decoded.Dispose();
}
