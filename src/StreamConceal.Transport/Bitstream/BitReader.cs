using System.Numerics;

namespace StreamConceal.Transport.Bitstream;

/// <summary>
/// Reads the bits of a NAL unit's payload, skipping emulation prevention bytes (H.264 §7.4.1). Bad data never throws:
/// it reads as zeros and sets <see cref="Failed"/>.
/// </summary>
internal ref struct BitReader(ReadOnlySpan<byte> payload)
{
    private readonly ReadOnlySpan<byte> payload = payload;
    private int position;
    private int zeros;
    private int current;
    private int bitsLeft;

    public bool Failed { get; private set; }

    public bool ReadFlag()
    {
        if (bitsLeft == 0)
        {
            Fetch();
        }

        return ((current >> --bitsLeft) & 1) != 0;
    }

    /// <summary>u(n), for n up to 32.</summary>
    public uint ReadBits(int count)
    {
        uint value = 0;
        for (int i = 0; i < count; i++)
        {
            value = (value << 1) | (ReadFlag() ? 1u : 0);
        }

        return value;
    }

    /// <summary>u(v), with just enough bits to choose one of <paramref name="count"/>. A value beyond them fails.</summary>
    public int ReadIndex(int count)
    {
        uint value = ReadBits(count <= 1 ? 0 : BitOperations.Log2((uint)count - 1) + 1);
        Failed |= value >= count;
        return Failed ? 0 : (int)value;
    }

    public void SkipBits(int count) => ReadBits(count);

    public void Fail() => Failed = true;

    /// <summary>ue(v), §9.1. A value above <paramref name="max"/> fails.</summary>
    public int ReadUnsigned(int max)
    {
        uint value = ReadCode();
        Failed |= value > max;
        return Failed ? 0 : (int)value;
    }

    /// <summary>se(v), §9.1.1.</summary>
    public int ReadSigned()
    {
        uint code = ReadCode();
        return int.IsOddInteger((int)code) ? (int)(code / 2) + 1 : -(int)(code / 2);
    }

    /// <summary>Passes over <paramref name="count"/> values of type ue(v) or se(v).</summary>
    public void SkipCodes(int count)
    {
        for (int i = 0; i < count; i++)
        {
            ReadCode();
        }
    }

    private uint ReadCode()
    {
        int length = 0;
        while (!ReadFlag())
        {
            if (++length > BitOperations.Log2(uint.MaxValue))
            {
                Failed = true;
                return 0;
            }
        }

        return (1u << length) - 1 + ReadBits(length);
    }

    private void Fetch()
    {
        if (zeros >= 2 && position < payload.Length && payload[position] == 3)
        {
            position++;
            zeros = 0;
        }

        Failed |= position == payload.Length;
        current = Failed ? 0 : payload[position++];
        zeros = current == 0 ? zeros + 1 : 0;
        bitsLeft = 8;
    }
}
