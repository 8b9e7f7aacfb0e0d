using System.Runtime.CompilerServices;

namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>A picture that a reference picture set keeps.</summary>
/// <param name="Order">Its order count, or as much of it as the set tells.</param>
/// <param name="IsUsed">The current picture may refer to it; otherwise only later ones may.</param>
internal readonly record struct KeptPicture(int Order, bool IsUsed);

/// <summary>
/// A short-term reference picture set (H.265 §7.3.7). Its orders are relative to the current picture: the earlier
/// pictures, nearest first, and then the later ones, nearest first.
/// </summary>
internal struct ShortTermSet
{
    /// <summary>The largest decoded picture buffer of any level (§A.4.2).</summary>
    public const int Capacity = 16;

    /// <summary>The most that two neighbours in a set can lie apart (§7.4.8).</summary>
    public const int LongestStep = 1 << 15;

    private Pictures pictures;

    public int Count { get; private set; }

    public readonly KeptPicture this[int index] => pictures[index];

    /// <param name="bits">Fails if the set is too large.</param>
    /// <param name="earlier">The sets of the SPS that this one may be predicted from.</param>
    /// <param name="isInSlice">A set in a slice header may be predicted from any of them, not only the last.</param>
    public static ShortTermSet Read(ref BitReader bits, scoped ReadOnlySpan<ShortTermSet> earlier, bool isInSlice)
    {
        ShortTermSet set = default;
        if (!earlier.IsEmpty && bits.ReadFlag())
        {
            set.Predict(ref bits, earlier[^(1 + (isInSlice ? bits.ReadUnsigned(earlier.Length - 1) : 0))]);
            return set;
        }

        int before = bits.ReadUnsigned(Capacity);
        int count = before + bits.ReadUnsigned(Capacity - before);
        for (int i = 0, order = 0; i < count; i++)
        {
            int step = bits.ReadUnsigned(LongestStep - 1) + 1;
            order = i < before ? order - step : (i == before ? 0 : order) + step;
            set.TryAdd(new KeptPicture(order, bits.ReadFlag()));
        }

        return set;
    }

    /// <summary>Puts a picture in its place. False if the set is full.</summary>
    public bool TryAdd(KeptPicture picture)
    {
        if (Count == Capacity)
        {
            return false;
        }

        int at = Count++;
        for (; at > 0 && Rank(pictures[at - 1]) > Rank(picture); at--)
        {
            pictures[at] = pictures[at - 1];
        }

        pictures[at] = picture;
        return true;

        static long Rank(KeptPicture kept) => kept.Order < 0 ? -(long)kept.Order : (long)int.MaxValue + kept.Order;
    }

    /// <summary>Writes it as a slice header has it, without prediction.</summary>
    public readonly void Write(ref BitWriter bits, bool sequenceHasSets)
    {
        int before = 0;
        while (before < Count && pictures[before].Order < 0)
        {
            before++;
        }

        bits.WriteBits(0, sequenceHasSets ? 1 : 0);
        bits.WriteUnsigned(before);
        bits.WriteUnsigned(Count - before);
        for (int i = 0; i < Count; i++)
        {
            bits.WriteUnsigned(Math.Abs(pictures[i].Order - (i == 0 || i == before ? 0 : pictures[i - 1].Order)) - 1);
            bits.WriteFlag(pictures[i].IsUsed);
        }
    }

    /// <summary>§7.4.8: the other set and its own picture, shifted. Equations 7-61 and 7-62 amount to a sort.</summary>
    private void Predict(ref BitReader bits, in ShortTermSet other)
    {
        int shift = (bits.ReadFlag() ? -1 : 1) * (bits.ReadUnsigned(LongestStep - 1) + 1);
        for (int i = 0; i <= other.Count; i++)
        {
            int order = shift + (i < other.Count ? other[i].Order : 0);
            bool isUsed = bits.ReadFlag();
            if ((isUsed || bits.ReadFlag()) && order != 0 && !TryAdd(new KeptPicture(order, isUsed)))
            {
                bits.Fail();
            }
        }
    }

    [InlineArray(Capacity)]
    private struct Pictures
    {
        private KeptPicture first;
    }
}
