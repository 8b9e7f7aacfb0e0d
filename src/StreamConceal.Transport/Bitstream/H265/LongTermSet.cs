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
            set.pictures[set.Count++] = new LongTermPicture(picture.Order, hasCycles ? cycles : null, picture.IsUsed);
        }

        return set;
    }

    [InlineArray(ShortTermSet.Capacity)]
    private struct Pictures
    {
        private LongTermPicture first;
    }
}
