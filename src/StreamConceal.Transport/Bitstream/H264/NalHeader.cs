namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>The first byte of a NAL unit (H.264 §7.3.1).</summary>
internal readonly record struct NalHeader(byte Value)
{
    public NalUnitType Type => (NalUnitType)(Value & 0x1F);

    public bool IsCut => (Value & NalInfo.CutBit) != 0;

    public bool IsReference => (Value & 0x60) != 0;

    public bool IsSlice => Type is NalUnitType.Slice or NalUnitType.IdrSlice;

    public bool IsParameterSet => Type is NalUnitType.SequenceParameterSet or NalUnitType.PictureParameterSet;
}
