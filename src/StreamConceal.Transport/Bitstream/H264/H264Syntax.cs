namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>H.264 and RFC 6184.</summary>
internal sealed class H264Syntax : VideoSyntax
{
    public override VideoCodec Codec => VideoCodec.H264;

    public override string Name => "H.264";

    public override string EncodingName => "H264";

    public override int HeaderLength => 1;

    public override int AggregateType => (int)NalUnitType.StapA;

    public override int FragmentType => (int)NalUnitType.FuA;

    public override IReadOnlyList<string> ParameterSetKeys { get; } = ["sprop-parameter-sets"];

    public override NalInfo Describe(ReadOnlySpan<byte> unit)
    {
        NalHeader header = new(unit[0]);
        NalKind kind = header.Type switch
        {
            NalUnitType.Slice or NalUnitType.IdrSlice => NalKind.Slice,
            NalUnitType.Sei => NalKind.Sei,
            NalUnitType.SequenceParameterSet => NalKind.SequenceParameterSet,
            NalUnitType.PictureParameterSet => NalKind.PictureParameterSet,
            NalUnitType.AccessUnitDelimiter => NalKind.Delimiter,
            NalUnitType.EndOfSequence or NalUnitType.EndOfStream => NalKind.End,
            NalUnitType.Filler => NalKind.Filler,
            _ => NalKind.Unknown,
        };
        bool isIdr = header.Type == NalUnitType.IdrSlice;
        return new NalInfo(kind, header.IsCut, isIdr, isIdr);
    }

    public override int TypeOf(byte first) => first & 0x1F;

    public override byte WithType(byte first, int type) => (byte)((first & 0xE0) | (type & 0x1F));

    public override PayloadKind KindOfPayload(ReadOnlySpan<byte> payload) => new NalHeader(payload[0]).Type switch
    {
        NalUnitType.Unspecified or > NalUnitType.FuB => PayloadKind.Reserved,
        < NalUnitType.StapA => PayloadKind.Unit,
        NalUnitType.StapA => PayloadKind.Aggregate,
        NalUnitType.FuA => PayloadKind.Fragment,
        _ => PayloadKind.Unsupported,
    };

    /// <summary>An SPS with a known profile and level.</summary>
    public override bool OpensStream(ReadOnlySpan<byte> header, ReadOnlySpan<byte> body) =>
        Describe(header) is { Kind: NalKind.SequenceParameterSet, IsCut: false }
        && body is [66 or 77 or 88 or 100 or 110 or 122 or 244 or 44, var constraints, >= 9 and <= 62, _, ..]
        && (constraints & 3) == 0;

    public override int? SlotOf(ReadOnlySpan<byte> parameterSet) => Describe(parameterSet).Kind switch
    {
        NalKind.SequenceParameterSet when SequenceParameterSet.TryParse(parameterSet, out var set) => set.Id,
        NalKind.PictureParameterSet when PictureParameterSet.TryParse(parameterSet, out var set) =>
            SequenceParameterSet.MaxId + 1 + set.Id,
        _ => null,
    };

    public override int? SlotUsedBy(ReadOnlySpan<byte> unit)
    {
        // A slice names its PPS after its place and type (§7.3.3), and a PPS its SPS after its own id (§7.3.2.2).
        NalKind kind = Describe(unit).Kind;
        BitReader bits = new(unit[HeaderLength..]);
        bits.SkipCodes(kind == NalKind.Slice ? 2 : 1);
        int? slot = kind switch
        {
            NalKind.Slice => SequenceParameterSet.MaxId + 1 + bits.ReadUnsigned(PictureParameterSet.MaxId),
            NalKind.PictureParameterSet => bits.ReadUnsigned(SequenceParameterSet.MaxId),
            _ => null,
        };
        return bits.Failed ? null : slot;
    }

    /// <summary>§8.1.</summary>
    public override string FormatParameters(IReadOnlyList<byte[]> parameterSets)
    {
        byte[]? sequence = parameterSets.LastOrDefault(set => set.Length >= 4
            && Describe(set).Kind == NalKind.SequenceParameterSet);
        string sets = string.Join(',', parameterSets.Select(Convert.ToBase64String).Distinct());
        return "packetization-mode=1"
            + (sequence is null ? "" : $";profile-level-id={Convert.ToHexString(sequence, 1, 3)}")
            + (sets.Length == 0 ? "" : $";{ParameterSetKeys[0]}={sets}");
    }

    public override IPictureBoundaries NewBoundaries() => new PictureBoundaries();

    public override IPictureSequence NewSequence() => new H264PictureSequence();
}
