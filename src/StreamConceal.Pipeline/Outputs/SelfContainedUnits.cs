using System.Buffers;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>
/// Rewrites access units so that the stream can be entered at each keyframe: every parameter set is stated before its first
/// use after one. A sender may state them only once, while our encoder's replace them in the receiver. Unused sets are left
/// out, since a sender may go through more ids than the header of an MP4 file can hold.
/// </summary>
internal sealed class SelfContainedUnits(VideoCodec codec = VideoCodec.H264)
{
    private readonly VideoSyntax syntax = codec.Syntax;
    private readonly byte[]?[] sets = new byte[VideoSyntax.ParameterSetSlots][];
    private readonly bool[] isStated = new bool[VideoSyntax.ParameterSetSlots];
    private readonly ArrayBufferWriter<byte> output = new();

    /// <summary>
    /// False for a unit without a picture. It counts as cut if a parameter set that it needs never arrived. The result is
    /// valid until the next call.
    /// </summary>
    public bool TryRewrite(ReadOnlySpan<byte> unit, out ReadOnlySpan<byte> rewritten, out NalInfo picture)
    {
        output.ResetWrittenCount();
        picture = default;
        bool isCut = false;
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit))
        {
            NalInfo header = syntax.Describe(nal);
            isCut |= header.IsCut;
            if (header is { IsParameterSet: true, IsCut: false })
            {
                Store(nal);
            }
            else if (header.IsSlice)
            {
                if (header.IsKeyframe && !picture.IsSlice)
                {
                    Array.Clear(isStated);
                }

                picture = picture.IsSlice ? picture : header;
                isCut |= syntax.SlotUsedBy(nal) is not { } slot || !State(slot);
            }
        }

        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(picture.IsSlice ? unit : []))
        {
            // A delimiter would now stand in the wrong place, and the muxers that need one add it.
            if (syntax.Describe(nal).Kind is NalKind.Slice or NalKind.Sei or NalKind.SuffixSei)
            {
                Append(nal);
            }
        }

        picture = picture with { IsCut = isCut };
        rewritten = output.WrittenSpan;
        return picture.IsSlice;
    }

    private void Store(ReadOnlySpan<byte> nal)
    {
        if (syntax.SlotOf(nal) is { } slot && !nal.SequenceEqual(sets[slot]))
        {
            // Decoders forget the sets that refer to a changed one, and those have higher slots.
            sets[slot] = nal.ToArray();
            isStated.AsSpan(slot..).Clear();
        }
    }

    /// <summary>
    /// Writes a parameter set after those that it refers to, unless the receiver has it. False if one is missing.
    /// </summary>
    private bool State(int slot)
    {
        if (!isStated[slot] && sets[slot] is { } set && (syntax.SlotUsedBy(set) is not { } parent || State(parent)))
        {
            Append(set);
            isStated[slot] = true;
        }

        return isStated[slot];
    }

    private void Append(ReadOnlySpan<byte> nal)
    {
        output.Write("\0\0\0\u0001"u8);
        output.Write(nal);
    }
}
