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

    /// <summary>The decoder's own stopgap in a hole.</summary>
    public bool IsGuessed;
}
