namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>The first two bytes of a NAL unit (H.265 §7.3.1.2).</summary>
internal readonly record struct NalHeader(byte First, byte Second)
{
    public const int Length = 2;

    public NalUnitType Type => (NalUnitType)((First >> 1) & 0x3F);

    public bool IsCut => (First & NalInfo.CutBit) != 0;

    public int TemporalId => (Second & 7) - 1;

    /// <summary>False also where the temporal id is missing, which no valid header allows.</summary>
    public bool IsOfBaseLayer => (First & 1) == 0 && Second is >= 1 and <= 7;

    public bool IsSlice => IsOfBaseLayer && (Type <= NalUnitType.RaslR || IsRandomAccess);

    /// <summary>IRAP: BLA, IDR or CRA.</summary>
    public bool IsRandomAccess => Type is >= NalUnitType.BlaWithLeading and <= NalUnitType.Cra;

    public bool IsIdr => Type is NalUnitType.IdrWithLeading or NalUnitType.Idr;

    /// <summary>RADL or RASL: decoded after a random access picture, and shown before it.</summary>
    public bool IsLeading => Type is >= NalUnitType.RadlN and <= NalUnitType.RaslR;

    /// <summary>RASL: a leading picture that refers to pictures before its random access picture.</summary>
    public bool IsSkippedLeading => Type is NalUnitType.RaslN or NalUnitType.RaslR;

    /// <summary>Pictures of higher temporal layers may still refer to it.</summary>
    public bool IsSubLayerNonReference => Type <= NalUnitType.RaslR && int.IsEvenInteger((int)Type);

    public static NalHeader Of(ReadOnlySpan<byte> unit) => new(unit[0], unit.Length > 1 ? unit[1] : default);
}
