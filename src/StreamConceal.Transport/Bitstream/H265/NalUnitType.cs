namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>H.265 table 7-1, and the packet types of RFC 7798 §4.4. An N marks a sub-layer non-reference picture.</summary>
internal enum NalUnitType
{
    TrailN = 0,
    TrailR = 1,
    RadlN = 6,
    RaslN = 8,
    RaslR = 9,
    BlaWithLeading = 16,
    IdrWithLeading = 19,
    Idr = 20,
    Cra = 21,
    VideoParameterSet = 32,
    SequenceParameterSet = 33,
    PictureParameterSet = 34,
    AccessUnitDelimiter = 35,
    EndOfSequence = 36,
    EndOfStream = 37,
    Filler = 38,
    PrefixSei = 39,
    SuffixSei = 40,
    Aggregation = 48,
    Fragmentation = 49,
    Paci = 50,
}
