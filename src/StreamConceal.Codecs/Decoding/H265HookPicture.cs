using System.Runtime.InteropServices;

namespace StreamConceal.Codecs.Decoding;

/// <summary>The layout of <c>AVHEVCPicture</c>, which native/patches documents.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct H265HookPicture
{
    public HookPicture Common;
    public H265Motion* Motion;
    public int MotionColumns;
    public int MotionRows;
    public int MotionSizeBits;
}

/// <summary>The layout of <c>MvField</c>: the motion of one smallest prediction block.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct H265Motion
{
    public QuarterVector Vector0;
    public QuarterVector Vector1;
    public sbyte Index0;
    public sbyte Index1;

    /// <summary>A bit for each list that it uses.</summary>
    public byte Lists;

    /// <summary>One of the constants, or a name for the guess that it is predicted from, however indirectly.</summary>
    public byte Lineage;

    // AV_HEVC_LINEAGE_*. The last two are in a hole: a vector of ours, and the decoder's own.
    public const byte Exact = 0;
    public const byte Concealed = 254;
    public const byte Stopgap = 255;

    /// <summary>The lineage of a received vector, and <see cref="Exact"/> for any other block.</summary>
    public readonly byte ReceivedLineage => Lists != 0 && Lineage < Concealed ? Lineage : Exact;
}
