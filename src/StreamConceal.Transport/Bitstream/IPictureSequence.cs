namespace StreamConceal.Transport.Bitstream;

/// <summary>What the transport knows of pictures that are missing just before one that came.</summary>
/// <param name="MaxPictures">How many can have been lost.</param>
/// <param name="MayBeUncounted">The transport misses some losses, so the pictures' own numbers must show those.</param>
internal readonly record struct PossibleLoss(int MaxPictures, bool MayBeUncounted);

/// <summary>
/// All that the repair needs of a codec's syntax. It follows one stream in decoding order, and says what each picture
/// is and which reference pictures were lost before it. Bad data never throws.
/// </summary>
internal interface IPictureSequence
{
    /// <summary>Reads the next access unit, which the other members then speak of. Null without a readable slice.</summary>
    PictureHeader? Read(ReadOnlySpan<byte> unit);

    /// <summary>What the decoder needs of that unit before any stand-in: all that precedes its first slice.</summary>
    ReadOnlySpan<byte> ParameterSetsOf(ReadOnlySpan<byte> unit);

    /// <summary>Adds a stand-in for each reference picture that was lost before this one.</summary>
    void PlanStandIns(long timestamp, PossibleLoss loss, in FrameTiming timing, StandIns plan);

    /// <summary>The unit gave a frame. <paramref name="timing"/> does not know of it yet.</summary>
    void NoteDecoded(long timestamp, bool resetsOrder, in FrameTiming timing);

    /// <summary>The unit gave no picture. Returns whether it bore any sign of a slice, so that one was sent.</summary>
    /// <param name="timestamp">Its time, if the input has one.</param>
    /// <param name="headlessSliceHeader">The NAL header, first byte low, of a slice whose start was lost; else zero.</param>
    bool NoteUndecodable(long? timestamp, int headlessSliceHeader);

    /// <summary>Adds the stand-in for an undecodable picture now, if it needs no later picture to be placed.</summary>
    void PlanStandInsAhead(in FrameTiming timing, StandIns plan);

    /// <summary>Takes on the whole state of another instance of the same type, for a checkpoint. It does not allocate.</summary>
    void CopyFrom(IPictureSequence other);
}
