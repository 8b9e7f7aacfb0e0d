namespace StreamConceal.Transport.Bitstream;

/// <summary>Tells from its first bytes whether a slice belongs to another picture than the slice before.</summary>
internal interface IPictureBoundaries
{
    /// <summary>The latest slice does not start at the top of its picture.</summary>
    bool StartsMidPicture { get; }

    /// <summary>Forgets the slice before.</summary>
    void Reset();

    /// <summary>Takes over what another of its kind knows of the slice before.</summary>
    void CopyFrom(IPictureBoundaries other);

    /// <summary>Judges by what can be read without parameter sets.</summary>
    bool OpensPicture(ReadOnlySpan<byte> slice);

    /// <summary>Takes a slice's start in Annex B form, after any parameter sets that came since the last slice.</summary>
    bool IsNumberedAnew(ReadOnlySpan<byte> units);
}
