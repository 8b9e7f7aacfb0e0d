namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>The order counts of the pictures that the decoder holds, derived as it derives them (H.265 §8.3.1, §8.3.2).</summary>
internal sealed class PictureBuffer
{
    /// <summary>A short-term set, a long-term one, and their picture.</summary>
    public const int Capacity = (2 * ShortTermSet.Capacity) + 1;

    private readonly List<int> held = new(Capacity);

    /// <summary>Pictures that are named but lie before the start, or were given up.</summary>
    private readonly List<int> absent = new(Capacity);
    private SequenceParameterSet? sequence;
    private int previousTid0;

    public IReadOnlyList<int> Held => held;

    /// <summary>Whether a picture with this header can refer to what is held.</summary>
    public bool Serves(in SliceHeader header) => held.Count > 0 && header.Sequence == sequence;

    public bool Holds(int order) => held.Contains(order);

    /// <summary>Whether a picture is neither held nor known to be beyond reach.</summary>
    public bool Lacks(int order) => !held.Contains(order) && !absent.Contains(order);

    /// <summary>The order count that a picture gets if it is decoded next.</summary>
    public int OrderOf(in SliceHeader header)
    {
        int range = 1 << header.Sequence.OrderBits;
        int distance = (header.OrderLsb - previousTid0) & (range - 1);
        return header.Nal.IsRandomAccess && header.Nal.Type != NalUnitType.Cra
            ? header.OrderLsb
            : previousTid0 + distance - (distance > range / 2 ? range : 0);
    }

    /// <summary>The pictures that a header names, if its own order count is <paramref name="order"/>.</summary>
    public Span<KeptPicture> Resolve(in SliceHeader header, int order, Span<KeptPicture> room)
    {
        (ShortTermSet near, LongTermSet far) = (header.ShortTerm, header.LongTerm);
        for (int i = 0; i < near.Count; i++)
        {
            room[i] = near[i] with { Order = order + near[i].Order };
        }

        int mask = (1 << header.Sequence.OrderBits) - 1;
        for (int i = 0; i < far.Count; i++)
        {
            int named = far[i].CyclesBack is int cycles
                ? order - header.OrderLsb - (cycles * (mask + 1)) + far[i].Lsb
                : FindByLsb(far[i].Lsb, mask) ?? order - 1 - ((order - 1 - far[i].Lsb) & mask);
            room[near.Count + i] = new KeptPicture(named, far[i].IsUsed);
        }

        return room[..(near.Count + far.Count)];
    }

    /// <summary>Decodes a picture, and returns its order count.</summary>
    public int Add(in SliceHeader header)
    {
        bool isStart = !Serves(header);
        int order = OrderOf(header);
        Span<KeptPicture> named = Resolve(header, order, stackalloc KeptPicture[Capacity]);
        ulong found = 0, beyondReach = 0;
        for (int i = 0; i < named.Length; i++)
        {
            found |= !isStart && Holds(named[i].Order) ? 1UL << i : 0;
            beyondReach |= isStart || named[i].IsUsed || absent.Contains(named[i].Order) ? 1UL << i : 0;
        }

        Clear();
        for (int i = 0; i < named.Length; i++)
        {
            ((found >> i & 1) != 0 ? held : (beyondReach >> i & 1) != 0 ? absent : null)?.Add(named[i].Order);
        }

        held.Add(order);
        sequence = header.Sequence;
        previousTid0 = header.Nal is { TemporalId: 0, IsLeading: false, IsSubLayerNonReference: false } ? order : previousTid0;
        return order;
    }

    public void Clear()
    {
        held.Clear();
        absent.Clear();
    }

    public void CopyFrom(PictureBuffer other)
    {
        Clear();
        held.AddRange(other.held);
        absent.AddRange(other.absent);
        (sequence, previousTid0) = (other.sequence, other.previousTid0);
    }

    private int? FindByLsb(int lsb, int mask)
    {
        foreach (int order in held)
        {
            if ((order & mask) == lsb)
            {
                return order;
            }
        }

        return null;
    }
}
