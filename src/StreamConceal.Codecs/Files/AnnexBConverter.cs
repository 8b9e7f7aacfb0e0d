using System.Buffers;

namespace StreamConceal.Codecs.Files;

/// <summary>
/// Turns the length-prefixed samples of MP4 and Matroska (ISO/IEC 14496-15) into Annex B. FFmpeg's own filter drops
/// a whole sample for one bad length; this keeps all that comes before the damage.
/// </summary>
internal sealed class AnnexBConverter(bool isH265)
{
    private const byte CutBit = 0x80;

    private readonly ArrayBufferWriter<byte> output = new();
    private byte[] parameterSets = [];

    /// <summary>Bytes in a length prefix; zero if the samples are Annex B already.</summary>
    private int prefixSize;

    /// <summary>Takes a track's decoder configuration record (avcC or hvcC), or its parameter sets in Annex B form.</summary>
    public void Configure(ReadOnlySpan<byte> record)
    {
        // Early writers of hvcC left its version at zero.
        int sizeAt = isH265 ? 21 : 4;
        if (record.Length <= sizeAt + 1 || (isH265 ? record is [0, 0, 0 or 1, ..] : record[0] != 1))
        {
            (prefixSize, parameterSets) = (0, record.ToArray());
            return;
        }

        prefixSize = (record[sizeAt] & 3) + 1;
        output.ResetWrittenCount();
        record = record[(sizeAt + 1)..];
        int arrays = isH265 ? (int)Take(ref record, 1) : 2;
        for (int array = 0; array < arrays; array++)
        {
            // H.265 has a type before each count; H.264 has the SPSs, whose count has five bits, and then the PPSs.
            long count = isH265 ? Take(ref record, 3) & 0xFFFF : Take(ref record, 1) & (array == 0 ? 0x1F : 0xFF);
            for (; count > 0 && record.Length > 2; count--)
            {
                CopyUnit(ref record, 2);
            }
        }

        parameterSets = output.WrittenSpan.ToArray();
    }

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<byte> Convert(ReadOnlySpan<byte> sample, bool withParameterSets)
    {
        output.ResetWrittenCount();
        output.Write(withParameterSets ? parameterSets : []);
        if (prefixSize == 0)
        {
            output.Write(sample);
            return output.WrittenSpan;
        }

        while (sample.Length > prefixSize)
        {
            CopyUnit(ref sample, prefixSize);
        }

        return output.WrittenSpan;
    }

    /// <summary>Takes a big-endian number off the front, or what there is of it.</summary>
    private static long Take(ref ReadOnlySpan<byte> bytes, int length)
    {
        long value = 0;
        for (; length > 0 && !bytes.IsEmpty; length--, bytes = bytes[1..])
        {
            value = (value << 8) | bytes[0];
        }

        return value;
    }

    private void CopyUnit(ref ReadOnlySpan<byte> bytes, int lengthSize)
    {
        long stated = Take(ref bytes, lengthSize);
        ReadOnlySpan<byte> unit = bytes[..(int)Math.Min(stated, bytes.Length)];
        bytes = bytes[unit.Length..];
        if (!unit.IsEmpty)
        {
            output.Write<byte>([0, 0, 0, 1, unit.Length < stated ? (byte)(unit[0] | CutBit) : unit[0]]);
            output.Write(unit[1..]);
        }
    }
}
