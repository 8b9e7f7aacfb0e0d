using System.Buffers;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>
/// Rewrites access units so that each keyframe starts with all parameter sets. A sender may state them only once,
/// while our encoder's replace them in the receiver.
/// </summary>
internal sealed class SelfContainedUnits(VideoCodec codec = VideoCodec.H264)
{
    private readonly VideoSyntax syntax = codec.Syntax;
    private readonly byte[]?[] sets = new byte[VideoSyntax.ParameterSetSlots][];
    private readonly ArrayBufferWriter<byte> output = new();
    private bool setsAreNew;

    /// <summary>False for a unit without a picture. The result is valid until the next call.</summary>
    public bool TryRewrite(ReadOnlySpan<byte> unit, out ReadOnlySpan<byte> rewritten, out bool isIdr, out bool isCut)
    {
        bool isKeyframe = false;
        bool hasSlice = isIdr = isCut = false;
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit))
        {
            NalInfo header = syntax.Describe(nal);
            hasSlice |= header.IsSlice;
            isKeyframe |= header.IsKeyframe;
            isIdr |= header.IsIdr;
            isCut |= header.IsCut;
            if (header is { IsParameterSet: true, IsCut: false })
            {
                Store(nal);
            }
        }

        rewritten = hasSlice ? Assemble(unit, isKeyframe || setsAreNew) : [];
        setsAreNew &= !hasSlice;
        return hasSlice;
    }

    private void Store(ReadOnlySpan<byte> nal)
    {
        if (syntax.SlotOf(nal) is { } place)
        {
            sets[place] = nal.SequenceEqual(sets[place]) ? sets[place] : nal.ToArray();
            setsAreNew = true;
        }
    }

    private ReadOnlySpan<byte> Assemble(ReadOnlySpan<byte> unit, bool withSets)
    {
        output.ResetWrittenCount();
        foreach (byte[]? set in withSets ? sets : [])
        {
            Append(set);
        }

        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit))
        {
            // A delimiter would now stand in the wrong place, and the muxers that need one add it.
            if (syntax.Describe(nal).Kind is NalKind.Slice or NalKind.Sei or NalKind.SuffixSei)
            {
                Append(nal);
            }
        }

        return output.WrittenSpan;
    }

    private void Append(ReadOnlySpan<byte> nal)
    {
        if (!nal.IsEmpty)
        {
            output.Write("\0\0\0\u0001"u8);
            output.Write(nal);
        }
    }
}
