using System.Runtime.CompilerServices;

namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>A long-term reference as a slice header names it.</summary>
/// <param name="Lsb">The low bits of its order count.</param>
/// <param name="CyclesBack">How often those bits have wrapped since; null if they alone tell the picture.</param>
/// <param name="IsUsed">The current picture may refer to it.</param>
internal readonly record struct LongTermPicture(int Lsb, int? CyclesBack, bool IsUsed);

/// <summary>The long-term part of a reference picture set (H.265 §7.3.6.1).</summary>
internal struct LongTermSet
{
    private Pictures pictures;

    public int Count { get; private set; }

    public readonly LongTermPicture this[int index] => pictures[index];

    public static LongTermSet Read(ref BitReader bits, SequenceParameterSet sequence)
    {
        LongTermSet set = default;
        ReadOnlySpan<KeptPicture> listed = sequence.LongTermPictures;
        int fromList = listed.IsEmpty ? 0 : bits.ReadUnsigned(Math.Min(listed.Length, ShortTermSet.Capacity));
        int count = fromList + bits.ReadUnsigned(ShortTermSet.Capacity - fromList);
        for (int i = 0, cycles = 0; i < count; i++)
        {
            KeptPicture picture = i < fromList
                ? listed[bits.ReadIndex(listed.Length)]
                : new KeptPicture((int)bits.ReadBits(sequence.OrderBits), bits.ReadFlag());
            bool hasCycles = bits.ReadFlag();

            // Equation 7-52.
            cycles = (i == fromList ? 0 : cycles) + (hasCycles ? bits.ReadUnsigned(1 << (30 - sequence.OrderBits)) : 0);
            set.TryAdd(new LongTermPicture(picture.Order, hasCycles ? cycles : null, picture.IsUsed));
        }

        return set;
    }

    /// <summary>False if the set is full.</summary>
    public bool TryAdd(LongTermPicture picture)
    {
        if (Count == ShortTermSet.Capacity)
        {
            return false;
        }

        pictures[Count++] = picture;
        return true;
    }

    /// <summary>Those pictures that state their cycles must have been added in rising order of them.</summary>
    public readonly void Write(ref BitWriter bits, SequenceParameterSet sequence)
    {
        bits.WriteBits(1, sequence.LongTermPictures.IsEmpty ? 0 : 1); // none from the SPS
        bits.WriteUnsigned(Count);
        for (int i = 0, cycles = 0; i < Count; i++)
        {
            bits.WriteBits(pictures[i].Lsb, sequence.OrderBits);
            bits.WriteFlag(pictures[i].IsUsed);
            bits.WriteFlag(pictures[i].CyclesBack is not null);
            if (pictures[i].CyclesBack is { } back)
            {
                bits.WriteUnsigned(back - cycles);
                cycles = back;
            }
        }
    }

    [InlineArray(ShortTermSet.Capacity)]
    private struct Pictures
    {
        private LongTermPicture first;
    }
}
