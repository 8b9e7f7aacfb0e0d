namespace StreamConceal.Transport.Bitstream;

/// <summary>
/// All that is known of a codec outside its decoder: its NAL unit header, its RTP payload format, where its pictures
/// start and which were lost. Units and payloads are never empty, and may be of any other length.
/// </summary>
internal abstract class VideoSyntax
{
    /// <summary>In the byte that follows the payload header of a fragment.</summary>
    public const byte FragmentStartBit = 0x80;

    /// <inheritdoc cref="FragmentStartBit"/>
    public const byte FragmentEndBit = 0x40;

    /// <summary>One more than the highest result of <see cref="SlotOf"/> in any codec.</summary>
    public const int ParameterSetSlots = 32 + 256;

    public abstract VideoCodec Codec { get; }

    /// <summary>As people write it.</summary>
    public abstract string Name { get; }

    /// <summary>As in a=rtpmap.</summary>
    public abstract string EncodingName { get; }

    /// <summary>The bytes of a NAL unit header, and of an RTP payload header.</summary>
    public abstract int HeaderLength { get; }

    public abstract int AggregateType { get; }

    public abstract int FragmentType { get; }

    /// <summary>The parameters of a=fmtp that hold parameter sets, in the order in which a decoder needs them.</summary>
    public abstract IReadOnlyList<string> ParameterSetKeys { get; }

    public abstract NalInfo Describe(ReadOnlySpan<byte> unit);

    /// <summary>The type in the first byte of a header.</summary>
    public abstract int TypeOf(byte first);

    /// <summary>The first byte of a header with the low bits of <paramref name="type"/> as its type.</summary>
    public abstract byte WithType(byte first, int type);

    /// <summary>The first byte of a header, for a unit of the first picture after a splice.</summary>
    public virtual byte AfterSplice(byte first) => first;

    public abstract PayloadKind KindOfPayload(ReadOnlySpan<byte> payload);

    /// <summary>Whether this is, beyond doubt, the parameter set with which a stream of this codec begins.</summary>
    public abstract bool OpensStream(ReadOnlySpan<byte> header, ReadOnlySpan<byte> body);

    /// <summary>
    /// The same for two parameter sets of which one replaces the other, and higher for a set than for those it refers to.
    /// Null if it cannot be read.
    /// </summary>
    public abstract int? SlotOf(ReadOnlySpan<byte> parameterSet);

    /// <summary>
    /// The slot of the parameter set that a slice or another set refers to. Null if none, or if it cannot be read.
    /// </summary>
    public abstract int? SlotUsedBy(ReadOnlySpan<byte> unit);

    /// <summary>The text of an a=fmtp line that announces these parameter sets; it may be empty.</summary>
    public abstract string FormatParameters(IReadOnlyList<byte[]> parameterSets);

    public abstract IPictureBoundaries NewBoundaries();

    public abstract IPictureSequence NewSequence();

    /// <summary>
    /// The header of the unit that a fragment is part of (RFC 6184 §5.8, RFC 7798 §4.4.3), written to
    /// <paramref name="room"/>. The payload must be longer than its header.
    /// </summary>
    public ReadOnlySpan<byte> FragmentedHeader(ReadOnlySpan<byte> payload, Span<byte> room)
    {
        payload[..HeaderLength].CopyTo(room);
        room[0] = WithType(payload[0], payload[HeaderLength]);
        return room[..HeaderLength];
    }

    /// <summary>Describes the unit that a payload is, or is a fragment of.</summary>
    public NalInfo DescribePayload(ReadOnlySpan<byte> payload) =>
        KindOfPayload(payload) == PayloadKind.Fragment && payload.Length > HeaderLength
            ? Describe(FragmentedHeader(payload, stackalloc byte[2]))
            : Describe(payload);
}
