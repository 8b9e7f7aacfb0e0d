using System.Collections;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Captures;

/// <summary>Joins IP fragments in any order. As in a kernel, a datagram with a fragment missing is lost whole.</summary>
internal sealed class IpReassembler
{
    private const int MaxLength = 1 << 16;
    private const int Block = 8;

    /// <summary>Short, so that a reused identification does not join fragments of two datagrams.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private readonly Partial?[] partials = new Partial[InputLimits.FragmentedDatagrams];
    private int oldest;

    /// <summary>True when the fragment completes its datagram, which is valid until the next call.</summary>
    public bool TryAdd(scoped in IpPacket fragment, TimeSpan time, out ReadOnlySpan<byte> whole)
    {
        whole = default;
        int end = fragment.FragmentOffset + fragment.Payload.Length;
        if (end > MaxLength || (fragment.HasMoreFragments && end % Block != 0))
        {
            return false;
        }

        var key = new Key(UdpAddress.From(fragment.Source, 0), UdpAddress.From(fragment.Destination, 0), fragment.FragmentId);
        Partial partial = Find(key, time);
        fragment.Payload.CopyTo(partial.Bytes.AsSpan(fragment.FragmentOffset));
        for (int block = fragment.FragmentOffset / Block; block * Block < end; block++)
        {
            partial.Present[block] = true;
        }

        while (partial.Contiguous < MaxLength && partial.Present[partial.Contiguous / Block])
        {
            partial.Contiguous += Block;
        }

        partial.Length = fragment.HasMoreFragments ? partial.Length : end;
        if (partial.Contiguous < partial.Length)
        {
            return false;
        }

        partial.Key = null;
        whole = partial.Bytes.AsSpan(0, partial.Length);
        return true;
    }

    private Partial Find(Key key, TimeSpan time)
    {
        foreach (Partial? known in partials)
        {
            if (known?.Key == key && time - known.Since < Patience)
            {
                return known;
            }
        }

        Partial partial = partials[oldest] ??= new Partial();
        oldest = (oldest + 1) % partials.Length;
        (partial.Key, partial.Since, partial.Length, partial.Contiguous) = (key, time, int.MaxValue, 0);
        partial.Present.SetAll(false);
        return partial;
    }

    private readonly record struct Key(UdpAddress Source, UdpAddress Destination, uint Id);

    private sealed class Partial
    {
        public byte[] Bytes { get; } = new byte[MaxLength];

        public BitArray Present { get; } = new(MaxLength / Block);

        public Key? Key { get; set; }

        public TimeSpan Since { get; set; }

        public int Length { get; set; }

        public int Contiguous { get; set; }
    }
}
