using FFmpeg.AutoGen;

namespace StreamConceal.Codecs.Decoding;

/// <summary>A reusable handle on a picture inside the decoder: its buffer, its motion and its lost macroblocks.</summary>
internal sealed unsafe class DecodedPicture : IDisposable
{
    private HookPicture* picture;

    /// <summary>The decoder's own buffer, at the coded size. Later pictures are predicted from what is written here.</summary>
    public VideoFrame Frame { get; } = new();

    /// <summary>The number given to <see cref="VideoDecoder.Decode"/>; for a second field, that of the first.</summary>
    public long Id => Frame.Handle->pts;

    /// <summary>Macroblocks in a row.</summary>
    public int Columns => picture->Columns;

    public int Rows => picture->Rows;

    public int LostCount => picture->LostCount;

    /// <summary>A flag for each macroblock. The rows of a field alternate with those of the other field.</summary>
    public ReadOnlySpan<bool> Lost => new(picture->Lost, Columns * Rows);

    /// <summary>The picture order count.</summary>
    public int Order => picture->Order;

    public int FrameNumber => picture->FrameNumber;

    /// <summary>Where the lists of its slices differ, the <see cref="Id"/> of each picture in question.</summary>
    public ReadOnlySpan<long> OtherReferences => new(picture->OtherReferenceIds, picture->OtherReferenceCount);

    public bool Is(PictureTraits any) => (picture->Traits & any) != 0;

    /// <summary>The <see cref="Id"/> behind each reference index of list 0 or 1.</summary>
    public ReadOnlySpan<long> References(int list) =>
        new(picture->ReferenceIds + (list * HookPicture.MaxReferences), picture->ReferenceCounts[list]);

    /// <summary>A bit for each reference index whose picture the decoder made up, or replaced by another.</summary>
    public uint MissingReferences(int list) => picture->MissingReferences[list];

    /// <summary>Whether some block is predicted from a reference index whose bit is set; in H.265, whether one may be.</summary>
    public bool UsesAny(int list, uint indices) => Is(PictureTraits.H265)
        || Motion(list).UsesAny(
            indices, firstRow: Is(PictureTraits.Field) && Is(PictureTraits.BottomField) ? 1 : 0, Is(PictureTraits.Field));

    /// <summary>Only for an H.265 picture.</summary>
    public H265MotionTable H265Motion => MotionOf((H265HookPicture*)picture);

    public MotionTables Motion(int list) => Is(PictureTraits.H265) ? new(list, H265Motion) : new(
        list,
        Columns,
        new Span<uint>(picture->MacroblockTypes, (Columns + 1) * Rows),
        new Span<QuarterVector>(list == 0 ? picture->Motion0 : picture->Motion1, 16 * Columns * Rows),
        new Span<sbyte>(list == 0 ? picture->ReferenceIndices0 : picture->ReferenceIndices1, 4 * (Columns + 1) * Rows));

    /// <summary>Takes over the picture of <paramref name="other"/>, which becomes empty.</summary>
    public void MoveFrom(DecodedPicture other)
    {
        Clear();
        picture = other.picture;
        other.picture = null;
        ffmpeg.av_frame_move_ref(Frame.Handle, other.Frame.Handle);
    }

    public void Clear()
    {
        if (picture != null)
        {
            (Is(PictureTraits.H265) ? HookApi.H265 : HookApi.H264).FreePicture(picture);
        }

        picture = null;
        Frame.Clear();
    }

    public void Dispose()
    {
        Clear();
        Frame.Dispose();
    }

    internal void Adopt(HookPicture* handed)
    {
        Clear();
        picture = handed;
        Frame.Share(handed->Frame);
        Frame.PadToMacroblocks();
    }

    private static H265MotionTable MotionOf(H265HookPicture* picture) => new(
        new Span<H265Motion>(picture->Motion, picture->MotionColumns * picture->MotionRows),
        picture->MotionColumns,
        picture->MotionSizeBits);
}
