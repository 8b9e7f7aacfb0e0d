using System.Runtime.InteropServices;
using FFmpeg.AutoGen;

namespace StreamConceal.Codecs.Decoding;

/// <summary>The layout of <c>AVH264Picture</c>, which native/patches documents.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct HookPicture
{
    public const int MaxReferences = 32;

    public AVFrame* Frame;
    public bool* Lost;
    public uint* MacroblockTypes;
    public QuarterVector* Motion0;
    public QuarterVector* Motion1;
    public sbyte* ReferenceIndices0;
    public sbyte* ReferenceIndices1;
    public fixed long ReferenceIds[2 * MaxReferences];
    public fixed int ReferenceCounts[2];
    public int Columns;
    public int Rows;
    public int LostCount;
    public int Order;
    public int FrameNumber;
    public PictureTraits Traits;
    public fixed uint MissingReferences[2];
    public fixed long OtherReferenceIds[MaxReferences];
    public int OtherReferenceCount;
}
