using System.Buffers;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>
/// Rewrites access units so that each IDR starts with all parameter sets. A sender may state them only once,
/// while our encoder's replace them in the receiver.
/// </summary>
internal sealed class SelfContainedUnits
{
    private const int SequenceIds = SequenceParameterSet.MaxId + 1;
    private const int PictureIds = PictureParameterSet.MaxId + 1;

    /// <summary>By id: the sequence parameter sets, then the picture parameter sets that refer to them.</summary>
    private readonly byte[]?[] sets = new byte[SequenceIds + PictureIds][];
    private readonly ArrayBufferWriter<byte> output = new();
    private bool setsAreNew;

    /// <summary>False for a unit without a picture. The result is valid until the next call.</summary>
    public bool TryRewrite(ReadOnlySpan<byte> unit, out ReadOnlySpan<byte> rewritten, out bool isIdr, out bool isCut)
    {
        bool hasSlice = isIdr = isCut = false;
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit))
        {
            NalHeader header = new(nal[0]);
            hasSlice |= header.IsSlice;
            isIdr |= header.Type == NalUnitType.IdrSlice;
            isCut |= header.IsCut;
            if (header is { IsParameterSet: true, IsCut: false })
            {
                Store(nal, header.Type == NalUnitType.SequenceParameterSet);
            }
        }

        rewritten = hasSlice ? Assemble(unit, isIdr || setsAreNew) : [];
        setsAreNew &= !hasSlice;
        return hasSlice;
    }

    private void Store(ReadOnlySpan<byte> nal, bool isSequence)
    {
        int? index = isSequence
            ? SequenceParameterSet.TryParse(nal, out SequenceParameterSet sequence) ? sequence.Id : null
            : PictureParameterSet.TryParse(nal, out PictureParameterSet picture) ? SequenceIds + picture.Id : null;
        if (index is { } place)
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
            if (new NalHeader(nal[0]) is { IsSlice: true } or { Type: NalUnitType.Sei })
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
