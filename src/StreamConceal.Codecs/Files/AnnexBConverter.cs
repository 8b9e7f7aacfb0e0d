using System.Buffers;

namespace StreamConceal.Codecs.Files;

/// <summary>
/// Turns the length-prefixed samples of MP4 and Matroska (ISO/IEC 14496-15) into Annex B. FFmpeg's own filter drops
/// a whole sample for one bad length; this keeps all that comes before the damage.
/// </summary>
internal sealed class AnnexBConverter
{
    private const byte CutBit = 0x80;

    private readonly ArrayBufferWriter<byte> output = new();
    private byte[] parameterSets = [];

    /// <summary>Bytes in a length prefix; zero if the samples are Annex B already.</summary>
    private int prefixSize;

    /// <summary>Takes a track's AVCDecoderConfigurationRecord, or its parameter sets in Annex B form.</summary>
    public void Configure(ReadOnlySpan<byte> record)
    {
        if (record is not [1, _, _, _, _, ..])
        {
            (prefixSize, parameterSets) = (0, record.ToArray());
            return;
        }

        prefixSize = (record[4] & 3) + 1;
        output.ResetWrittenCount();
        record = record[5..];
        foreach (int countMask in (ReadOnlySpan<int>)[0x1F, 0xFF])
        {
            int count = record.IsEmpty ? 0 : record[0] & countMask;
            record = record[Math.Min(1, record.Length)..];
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

    private void CopyUnit(ref ReadOnlySpan<byte> bytes, int lengthSize)
    {
        long stated = 0;
        foreach (byte digit in bytes[..lengthSize])
        {
            stated = (stated << 8) | digit;
        }

        ReadOnlySpan<byte> unit = bytes.Slice(lengthSize, (int)Math.Min(stated, bytes.Length - lengthSize));
        bytes = bytes[(lengthSize + unit.Length)..];
        if (!unit.IsEmpty)
        {
            output.Write<byte>([0, 0, 0, 1, unit.Length < stated ? (byte)(unit[0] | CutBit) : unit[0]]);
            output.Write(unit[1..]);
        }
    }
}
