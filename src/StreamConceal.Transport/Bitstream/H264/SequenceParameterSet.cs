namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>The fields of an SPS (H.264 §7.3.2.1.1) that are needed to read and write the start of a slice header.</summary>
internal readonly record struct SequenceParameterSet
{
    public const int MaxId = 31;

    private const int MaxSideInMacroblocks = 4096;
    private const int Baseline = 66;
    private const int ExtendedAspectRatio = 255;

    public int Id { get; init; }

    public bool HasSeparateColourPlanes { get; init; }

    public int FrameNumberBits { get; init; }

    /// <summary>pic_order_cnt_type.</summary>
    public int OrderType { get; init; }

    /// <summary>The length of pic_order_cnt_lsb, for order type 0.</summary>
    public int OrderBits { get; init; }

    /// <summary>Slices carry delta_pic_order_cnt, for order type 1.</summary>
    public bool HasOrderDeltas { get; init; }

    public bool AllowsFrameNumberGaps { get; init; }

    public int WidthInMacroblocks { get; init; }

    public int HeightInMacroblocks { get; init; }

    public bool IsProgressive { get; init; }

    /// <summary>Seconds from frame to frame as the VUI states them; zero if it does not.</summary>
    public double FrameInterval { get; init; }

    /// <summary>Whether pictures may be reordered although max_num_reorder_frames is not stated.</summary>
    public bool HidesReordering { get; init; }

    /// <summary>Reads a whole NAL unit, header byte included.</summary>
    public static bool TryParse(ReadOnlySpan<byte> unit, out SequenceParameterSet set)
    {
        BitReader bits = new(unit);
        bits.ReadBits(8);
        uint profile = bits.ReadBits(8);
        bits.ReadBits(16); // constraint flags, level
        int id = bits.ReadUnsigned(MaxId);
        bool separatePlanes = profile is 44 or 83 or 86 or 100 or 110 or 118 or 122 or 128 or 138 or 144 or 244
            && ReadHighProfileFields(ref bits);
        int frameNumberBits = bits.ReadUnsigned(12) + 4;
        int orderType = bits.ReadUnsigned(2);
        int orderBits = orderType == 0 ? bits.ReadUnsigned(12) + 4 : 0;
        bool hasOrderDeltas = orderType == 1 && !bits.ReadFlag();
        if (orderType == 1)
        {
            bits.SkipCodes(2);
            bits.SkipCodes(bits.ReadUnsigned(255));
        }

        bits.SkipCodes(1); // max_num_ref_frames
        bool allowsGaps = bits.ReadFlag();
        int width = bits.ReadUnsigned(MaxSideInMacroblocks) + 1;
        int height = bits.ReadUnsigned(MaxSideInMacroblocks) + 1;
        bool progressive = bits.ReadFlag();
        bool valid = !bits.Failed;
        double interval = ReadFrameInterval(ref bits, progressive, out bool statesReordering);

        set = new SequenceParameterSet
        {
            Id = id,
            HasSeparateColourPlanes = separatePlanes,
            FrameNumberBits = frameNumberBits,
            OrderType = orderType,
            OrderBits = orderBits,
            HasOrderDeltas = hasOrderDeltas,
            AllowsFrameNumberGaps = allowsGaps,
            WidthInMacroblocks = width,
            HeightInMacroblocks = progressive ? height : 2 * height,
            IsProgressive = progressive,
            FrameInterval = interval,
            HidesReordering = !statesReordering && orderType != 2 && profile != Baseline,
        };
        return valid;
    }

    /// <summary>Returns separate_colour_plane_flag.</summary>
    private static bool ReadHighProfileFields(ref BitReader bits)
    {
        bool isFullChroma = bits.ReadUnsigned(3) == 3;
        bool separatePlanes = isFullChroma && bits.ReadFlag();
        bits.SkipCodes(2); // bit depths
        bits.ReadFlag();
        int scalingLists = !bits.ReadFlag() ? 0 : isFullChroma ? 12 : 8;
        for (int list = 0; list < scalingLists; list++)
        {
            // §7.3.2.1.1.1: a scale of zero ends a list early.
            int entries = !bits.ReadFlag() ? 0 : list < 6 ? 16 : 64;
            for (int i = 0, scale = 8; i < entries && scale != 0; i++)
            {
                scale = (scale + bits.ReadSigned()) & 0xFF;
            }
        }

        return separatePlanes;
    }

    /// <summary>§E.1.1. Cameras often cut the VUI short, which does not spoil the rest of the set.</summary>
    private static double ReadFrameInterval(ref BitReader bits, bool progressive, out bool statesReordering)
    {
        statesReordering = false;
        bits.ReadBits(progressive ? 1 : 2);
        bits.SkipCodes(bits.ReadFlag() ? 4 : 0); // cropping
        if (!bits.ReadFlag())
        {
            return 0;
        }

        bits.ReadBits(bits.ReadFlag() && bits.ReadBits(8) == ExtendedAspectRatio ? 32 : 0);
        bits.ReadBits(bits.ReadFlag() ? 1 : 0); // overscan
        if (bits.ReadFlag())
        {
            bits.ReadBits(4); // video format, range
            bits.ReadBits(bits.ReadFlag() ? 24 : 0); // colour description
        }

        bits.SkipCodes(bits.ReadFlag() ? 2 : 0); // chroma location
        bool hasTiming = bits.ReadFlag();
        uint unitsInTick = bits.ReadBits(hasTiming ? 32 : 0);
        uint timeScale = bits.ReadBits(hasTiming ? 32 : 0);
        double interval = bits.Failed || timeScale == 0 ? 0 : 2.0 * unitsInTick / timeScale;
        bits.ReadBits(hasTiming ? 1 : 0); // fixed frame rate
        bits.ReadBits(SkipHrd(ref bits) | SkipHrd(ref bits) ? 2 : 1); // low delay, picture structure
        statesReordering = bits.ReadFlag() && !bits.Failed;
        return interval;
    }

    /// <summary>§E.1.2, with the flag before it, which it returns.</summary>
    private static bool SkipHrd(ref BitReader bits)
    {
        if (!bits.ReadFlag())
        {
            return false;
        }

        int schedules = bits.ReadUnsigned(31) + 1;
        bits.ReadBits(8);
        for (int i = 0; i < schedules; i++)
        {
            bits.SkipCodes(2);
            bits.ReadFlag();
        }

        bits.ReadBits(20);
        return true;
    }
}
