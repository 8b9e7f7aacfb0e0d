namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>H.265 and RFC 7798, without decoding order numbers.</summary>
internal sealed class H265Syntax : VideoSyntax
{
    private const int VideoSetIds = 16;

    public override VideoCodec Codec => VideoCodec.H265;

    public override string Name => "H.265";

    public override string EncodingName => "H265";

    public override int HeaderLength => NalHeader.Length;

    public override int AggregateType => (int)NalUnitType.Aggregation;

    public override int FragmentType => (int)NalUnitType.Fragmentation;

    public override IReadOnlyList<string> ParameterSetKeys { get; } = ["sprop-vps", "sprop-sps", "sprop-pps"];

    public override NalInfo Describe(ReadOnlySpan<byte> unit)
    {
        NalHeader header = NalHeader.Of(unit);
        NalKind kind = header.Type switch
        {
            _ when !header.IsOfBaseLayer => NalKind.Unknown,
            _ when header.IsSlice => NalKind.Slice,
            NalUnitType.VideoParameterSet => NalKind.VideoParameterSet,
            NalUnitType.SequenceParameterSet => NalKind.SequenceParameterSet,
            NalUnitType.PictureParameterSet => NalKind.PictureParameterSet,
            NalUnitType.AccessUnitDelimiter => NalKind.Delimiter,
            NalUnitType.EndOfSequence or NalUnitType.EndOfStream => NalKind.End,
            NalUnitType.Filler => NalKind.Filler,
            NalUnitType.PrefixSei => NalKind.Sei,
            NalUnitType.SuffixSei => NalKind.SuffixSei,
            _ => NalKind.Unknown,
        };
        return new NalInfo(kind, header.IsCut, header.IsSlice && header.IsRandomAccess, header.IsSlice && header.IsIdr);
    }

    public override int TypeOf(byte first) => (first >> 1) & 0x3F;

    public override byte WithType(byte first, int type) => (byte)((first & 0x81) | ((type & 0x3F) << 1));

    /// <summary>A CRA becomes a BLA, which starts a new sequence (§7.4.2.2).</summary>
    public override byte AfterSplice(byte first) =>
        TypeOf(first) == (int)NalUnitType.Cra ? WithType(first, (int)NalUnitType.BlaWithLeading) : first;

    public override PayloadKind KindOfPayload(ReadOnlySpan<byte> payload) => NalHeader.Of(payload) switch
    {
        { TemporalId: < 0 } or { Type: NalUnitType.Paci } => PayloadKind.Unsupported,
        { Type: < NalUnitType.Aggregation } => PayloadKind.Unit,
        { Type: NalUnitType.Aggregation } => PayloadKind.Aggregate,
        { Type: NalUnitType.Fragmentation } => PayloadKind.Fragment,
        _ => PayloadKind.Reserved,
    };

    /// <summary>A VPS, known by its 16 reserved bits (§7.3.2.1).</summary>
    public override bool OpensStream(ReadOnlySpan<byte> header, ReadOnlySpan<byte> body) =>
        Describe(header) is { Kind: NalKind.VideoParameterSet, IsCut: false } && body is [_, _, 0xFF, 0xFF, ..];

    public override int? SlotOf(ReadOnlySpan<byte> parameterSet) => Describe(parameterSet).Kind switch
    {
        NalKind.VideoParameterSet when parameterSet is [_, _, var first, ..] => first >> 4,
        NalKind.SequenceParameterSet => VideoSetIds + SequenceParameterSet.IdOf(parameterSet),
        NalKind.PictureParameterSet when PictureParameterSet.TryParse(parameterSet, out var set) =>
            VideoSetIds + SequenceParameterSet.MaxId + 1 + set.Id,
        _ => null,
    };

    public override int? SlotUsedBy(ReadOnlySpan<byte> unit)
    {
        // The id follows one or two flags in a slice (§7.3.6.1), its own id in a PPS, and nothing in an SPS (§7.3.2).
        NalInfo header = Describe(unit);
        BitReader bits = new(unit);
        bits.SkipBits((8 * HeaderLength) + (header.IsSlice ? 1 : 0) + (header.IsKeyframe ? 1 : 0));
        bits.SkipCodes(header.Kind == NalKind.PictureParameterSet ? 1 : 0);
        int? slot = header.Kind switch
        {
            NalKind.Slice => VideoSetIds + SequenceParameterSet.MaxId + 1 + bits.ReadUnsigned(PictureParameterSet.MaxId),
            NalKind.PictureParameterSet => VideoSetIds + bits.ReadUnsigned(SequenceParameterSet.MaxId),
            NalKind.SequenceParameterSet => (int)bits.ReadBits(4),
            _ => null,
        };
        return bits.Failed ? null : slot;
    }

    /// <summary>§7.1.</summary>
    public override string FormatParameters(IReadOnlyList<byte[]> parameterSets) => string.Join(
        ';',
        from set in parameterSets
        group Convert.ToBase64String(set) by Describe(set).Kind into sets
        orderby sets.Key
        select $"{ParameterSetKeys[sets.Key - NalKind.VideoParameterSet]}={string.Join(',', sets.Distinct())}");

    public override IPictureBoundaries NewBoundaries() => new PictureBoundaries();

    public override IPictureSequence NewSequence() => new H265PictureSequence();
}
