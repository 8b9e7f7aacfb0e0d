using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>A decoded frame with all that the repair knows about it. Instances are reused.</summary>
internal sealed class StoredPicture : PictureRecord, IDisposable
{
    public DecodedPicture Decoded { get; } = new();

    public VideoFrame Frame => Decoded.Frame;

    public DamageMap Damage { get; private set; } = new(1, 1);

    public PictureMotion Motion { get; } = new();

    public DriftMap Drift { get; } = new();

    /// <summary>How many frames after this one the furthest of the pictures decoded before it is shown.</summary>
    public int ReorderedBy { get; set; }

    /// <summary>Whether it is only a reference, and not meant to be shown.</summary>
    public bool IsHidden => Decoded.Is(PictureTraits.Hidden);

    /// <summary>How many stores have it: the decode loop's, and those of checkpoints.</summary>
    public int Holders { get; set; }

    public MotionField ReadMotion() => Motion.Read(Decoded, Damage);

    public void Take(DecodedPicture picture)
    {
        Decoded.MoveFrom(picture);
        if (Damage.Columns != Decoded.Columns || Damage.Rows != Decoded.Rows)
        {
            Damage = new DamageMap(Decoded.Columns, Decoded.Rows);
        }

        Order = Decoded.Order;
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

        Order = Decoded.Order;
        Facts = Facts with { MacroblocksConcealed = Facts.MacroblocksConcealed + Decoded.LostCount };
    }

    public void Dispose() => Decoded.Dispose();
}
