namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>The fields of an SPS (H.265 §7.3.2.2.1) that are needed to read and write the start of a slice header.</summary>
internal sealed class SequenceParameterSet
{
    public const int MaxId = 15;

    private const int MaxSide = 1 << 16;
    private const int MaxShortTermSets = 64;
    private const int MaxLongTermPictures = 32;
    private const int ScreenContentProfile = 9;
    private const int ExtendedAspectRatio = 255;

    private readonly byte[] unit;
    private readonly ShortTermSet[] shortTermSets;
    private readonly KeptPicture[] longTermPictures;
    private readonly bool isValid;

    private SequenceParameterSet(ReadOnlySpan<byte> unit)
    {
        this.unit = unit.ToArray();
        BitReader bits = new(unit);
        (int highestLayer, int profile, Id) = ReadStart(ref bits);
        int chromaFormat = bits.ReadUnsigned(3);
        HasSeparateColourPlanes = chromaFormat == 3 && bits.ReadFlag();
        Width = bits.ReadUnsigned(MaxSide);
        Height = bits.ReadUnsigned(MaxSide);
        bits.SkipCodes(bits.ReadFlag() ? 4 : 0); // conformance window
        (int lumaDepth, int chromaDepth) = (8 + bits.ReadUnsigned(8), 8 + bits.ReadUnsigned(8));
        Unsupported = profile == ScreenContentProfile ? "the screen content profile of H.265"
            : HasSeparateColourPlanes ? "separate colour planes"
            : chromaFormat > 0 && chromaDepth != lumaDepth ? "different bit depths for luma and chroma"
            : lumaDepth is 11 or > 12 ? $"a depth of {lumaDepth} bits"
            : null;
        OrderBits = bits.ReadUnsigned(12) + 4;
        for (int layer = bits.ReadFlag() ? 0 : highestLayer; layer <= highestLayer; layer++)
        {
            bits.SkipCodes(1); // buffer size
            ReorderDepth = bits.ReadUnsigned(ShortTermSet.Capacity);
            bits.SkipCodes(1); // latency
        }

        int blockSide = 8 << (bits.ReadUnsigned(3) + bits.ReadUnsigned(3));
        TreeBlocks = ((Width + blockSide - 1) / blockSide) * ((Height + blockSide - 1) / blockSide);
        SkipCodingTools(ref bits);
        shortTermSets = new ShortTermSet[bits.ReadUnsigned(MaxShortTermSets)];
        for (int i = 0; i < shortTermSets.Length; i++)
        {
            shortTermSets[i] = ShortTermSet.Read(ref bits, shortTermSets.AsSpan(0, i), isInSlice: false);
        }

        AllowsLongTerm = bits.ReadFlag();
        longTermPictures = new KeptPicture[AllowsLongTerm ? bits.ReadUnsigned(MaxLongTermPictures) : 0];
        for (int i = 0; i < longTermPictures.Length; i++)
        {
            longTermPictures[i] = new KeptPicture((int)bits.ReadBits(OrderBits), bits.ReadFlag());
        }

        AllowsTemporalMotion = bits.ReadFlag();
        bits.ReadFlag(); // strong intra smoothing
        isValid = !bits.Failed && TreeBlocks > 0;
        FrameInterval = bits.ReadFlag() ? ReadFrameInterval(ref bits) : 0;
    }

    public int Id { get; }

    /// <summary>Names a coding tool that FFmpeg's decoder lacks; else null.</summary>
    public string? Unsupported { get; }

    public bool HasSeparateColourPlanes { get; }

    /// <summary>In luma samples, before cropping.</summary>
    public int Width { get; }

    /// <inheritdoc cref="Width"/>
    public int Height { get; }

    /// <summary>The coding tree blocks of a picture.</summary>
    public int TreeBlocks { get; }

    /// <summary>The length of slice_pic_order_cnt_lsb.</summary>
    public int OrderBits { get; }

    /// <summary>How many pictures can precede one in decoding order and follow it in display order.</summary>
    public int ReorderDepth { get; }

    public ReadOnlySpan<ShortTermSet> ShortTermSets => shortTermSets;

    public bool AllowsLongTerm { get; }

    /// <summary>Those that slices can name by index, with the low bits of their order counts.</summary>
    public ReadOnlySpan<KeptPicture> LongTermPictures => longTermPictures;

    public bool AllowsTemporalMotion { get; }

    /// <summary>Seconds from frame to frame as the VUI states them; zero if it does not.</summary>
    public double FrameInterval { get; }

    /// <summary>Reads a whole NAL unit, header included. Null if it is not valid.</summary>
    public static SequenceParameterSet? Parse(ReadOnlySpan<byte> unit) =>
        new SequenceParameterSet(unit) is { isValid: true } set ? set : null;

    /// <summary>Reads no more than the id, and allocates nothing.</summary>
    public static int? IdOf(ReadOnlySpan<byte> unit)
    {
        BitReader bits = new(unit);
        int id = ReadStart(ref bits).Id;
        return bits.Failed ? null : id;
    }

    public bool WasReadFrom(ReadOnlySpan<byte> other) => other.SequenceEqual(unit);

    /// <summary>Reads through profile_tier_level (§7.3.3).</summary>
    private static (int HighestTemporalId, int Profile, int Id) ReadStart(ref BitReader bits)
    {
        const int ProfileBits = 88;
        const int LevelBits = 8;
        bits.ReadBits(20); // NAL unit header, VPS id
        int subLayers = bits.ReadIndex(7);
        bits.ReadBits(4); // nesting, profile space, tier
        int profile = (int)bits.ReadBits(5);
        bits.SkipBits(ProfileBits - 8 + LevelBits);
        int more = subLayers > 0 ? 2 * (8 - subLayers) : 0;
        for (int layer = 0; layer < subLayers; layer++)
        {
            more += (bits.ReadFlag() ? ProfileBits : 0) + (bits.ReadFlag() ? LevelBits : 0);
        }

        bits.SkipBits(more);
        return (subLayers, profile, bits.ReadUnsigned(MaxId));
    }

    private static void SkipCodingTools(ref BitReader bits)
    {
        bits.SkipCodes(4); // transform sizes and depths
        bool allowsScaling = bits.ReadFlag();
        int scalingLists = allowsScaling && bits.ReadFlag() ? 20 : 0;
        for (int list = 0; list < scalingLists; list++)
        {
            // §7.3.4: six lists of 4×4, six of 8×8, and the larger ones with a DC value.
            bits.SkipCodes(!bits.ReadFlag() ? 1 : list < 6 ? 16 : list < 12 ? 64 : 65);
        }

        bits.ReadBits(2); // asymmetric partitions, sample adaptive offset
        if (bits.ReadFlag())
        {
            bits.ReadBits(8); // PCM
            bits.SkipCodes(2);
            bits.ReadFlag();
        }
    }

    /// <summary>§E.2.1. A VUI that is cut short does not spoil the rest of the set.</summary>
    private static double ReadFrameInterval(ref BitReader bits)
    {
        bits.ReadBits(bits.ReadFlag() && bits.ReadBits(8) == ExtendedAspectRatio ? 32 : 0);
        bits.ReadBits(bits.ReadFlag() ? 1 : 0); // overscan
        if (bits.ReadFlag())
        {
            bits.ReadBits(4); // video format, range
            bits.ReadBits(bits.ReadFlag() ? 24 : 0); // colour description
        }

        bits.SkipCodes(bits.ReadFlag() ? 2 : 0); // chroma location
        bits.ReadBits(3); // neutral chroma, fields
        bits.SkipCodes(bits.ReadFlag() ? 4 : 0); // display window
        if (!bits.ReadFlag())
        {
            return 0;
        }

        uint unitsInTick = bits.ReadBits(32);
        uint timeScale = bits.ReadBits(32);
        return bits.Failed || timeScale == 0 ? 0 : (double)unitsInTick / timeScale;
    }
}
