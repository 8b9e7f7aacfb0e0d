using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Codecs.Pictures;
using StreamConceal.Concealment;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>A decoded frame with all that the repair knows about it. Instances are reused.</summary>
internal sealed class StoredPicture : PictureRecord, IDisposable
{
    private VideoFrame? narrow;
    private bool isNarrowed;
    private byte[] taintLevels = [];

    public DecodedPicture Decoded { get; } = new();

    public VideoFrame Frame => Decoded.Frame;

    /// <summary>Whether <see cref="Picture"/> can show it.</summary>
    public bool IsConcealable => Frame.IsYuv420 || (Frame.IsDeepYuv420 && !Decoded.Is(PictureTraits.Field));

    /// <summary>Its samples; of a 10-bit frame, an 8-bit copy that is made on demand.</summary>
    public Picture Picture
    {
        get
        {
            if (Frame.IsDeepYuv420 && !isNarrowed)
            {
                (narrow ??= new VideoFrame()).NarrowFrom(Frame);
                isNarrowed = true;
            }

            return (isNarrowed ? narrow! : Frame).Picture;
        }
    }

    /// <summary>Whether its samples are complete, and the second stream has not had its say on them.</summary>
    public bool AwaitsGuide { get; set; }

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

    /// <summary>Comes after its holes have been filled in <see cref="Picture"/>.</summary>
    public void NoteConcealed()
    {
        AwaitsGuide = true;
        if (isNarrowed)
        {
            Frame.FillHoles(narrow!, Damage);
        }
    }

    public void KeepTaint(ReadOnlySpan<byte> levels)
    {
        taintLevels = taintLevels.Length >= levels.Length ? taintLevels : new byte[levels.Length];
        levels.CopyTo(taintLevels);
        Facts = Facts with { TaintLevels = taintLevels.AsMemory(0, levels.Length) };
    }

    public void Take(DecodedPicture picture)
    {
        Decoded.MoveFrom(picture);
        (isNarrowed, AwaitsGuide) = (false, Decoded.LostCount == 0);
        if (Damage.Columns != Decoded.Columns || Damage.Rows != Decoded.Rows)
        {
            Damage = new DamageMap(Decoded.Columns, Decoded.Rows);

            // Or a pooled picture would allocate whenever it first meets a loss.
            Motion.Reserve(Damage);
            Drift.Reserve(Damage);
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

    public void Dispose()
    {
        Decoded.Dispose();
        narrow?.Dispose();
    }
}
