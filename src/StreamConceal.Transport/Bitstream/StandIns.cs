using System.Buffers;

namespace StreamConceal.Transport.Bitstream;

/// <summary>
/// Coded pictures without content, in decoding order. Each makes the decoder set up a frame in the place of a
/// reference picture that was lost whole, and that frame is then concealed like any other.
/// </summary>
internal sealed class StandIns
{
    /// <summary>By this many frames into a gap the motion has faded, and the picture is just held.</summary>
    public const int Most = 16;

    private readonly ArrayBufferWriter<byte> bytes = new();
    private readonly List<(long Timestamp, Range Bytes)> pictures = new(Most);

    public int Count => pictures.Count;

    public long TimestampOf(int index) => pictures[index].Timestamp;

    /// <summary>The access unit, in Annex B form.</summary>
    public ReadOnlySpan<byte> UnitOf(int index) => bytes.WrittenSpan[pictures[index].Bytes];

    public void Add(long timestamp, ReadOnlySpan<byte> unit)
    {
        pictures.Add((timestamp, bytes.WrittenCount..(bytes.WrittenCount + unit.Length)));
        bytes.Write(unit);
    }

    public void Clear()
    {
        pictures.Clear();
        bytes.ResetWrittenCount();
    }
}
