using System.Numerics;

namespace StreamConceal.Transport.Bitstream;

/// <summary>Writes the bits of a NAL unit, with emulation prevention bytes (H.264 §7.4.1).</summary>
internal ref struct BitWriter(Span<byte> target)
{
    private readonly Span<byte> target = target;
    private int length;
    private int zeros;
    private int current;
    private int bits;

    /// <summary>The whole bytes written so far.</summary>
    public readonly int Length => length;

    public void WriteFlag(bool flag)
    {
        current = (current << 1) | (flag ? 1 : 0);
        if (++bits < 8)
        {
            return;
        }

        if (zeros >= 2 && current <= 3)
        {
            target[length++] = 3;
            zeros = 0;
        }

        target[length++] = (byte)current;
        zeros = current == 0 ? zeros + 1 : 0;
        current = bits = 0;
    }

    /// <summary>u(n): the low <paramref name="count"/> bits of the value.</summary>
    public void WriteBits(int value, int count)
    {
        for (int bit = count - 1; bit >= 0; bit--)
        {
            WriteFlag(((value >> bit) & 1) != 0);
        }
    }

    /// <summary>ue(v), §9.1. Zero is also the code of a zero se(v).</summary>
    public void WriteUnsigned(int value)
    {
        int prefix = BitOperations.Log2((uint)value + 1);
        WriteBits(0, prefix);
        WriteBits(value + 1, prefix + 1);
    }

    /// <summary>Adds the trailing bits, and returns the length in bytes.</summary>
    public int Finish()
    {
        WriteFlag(true);
        WriteBits(0, (8 - bits) % 8);
        return length;
    }
}
