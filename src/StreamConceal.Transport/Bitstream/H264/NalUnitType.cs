namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>H.264 table 7-1, and the packet types of RFC 6184 table 1.</summary>
internal enum NalUnitType
{
    Unspecified = 0,
    Slice = 1,
    IdrSlice = 5,
    Sei = 6,
    SequenceParameterSet = 7,
    PictureParameterSet = 8,
    AccessUnitDelimiter = 9,
    EndOfSequence = 10,
    EndOfStream = 11,
    Filler = 12,
    StapA = 24,
    StapB = 25,
    Mtap16 = 26,
    Mtap24 = 27,
    FuA = 28,
    FuB = 29,
}
