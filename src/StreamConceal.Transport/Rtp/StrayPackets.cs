using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Rtp;

/// <summary>
/// Sets aside lone packets that are far ahead of the stream. Each has overtaken its neighbours or has a corrupt sequence
/// number, and which it is shows once the stream gets there.
/// </summary>
internal sealed class StrayPackets(ReceptionCounters counters)
{
    private const int Capacity = 16;

    /// <summary>The packet that judges a stray is at most this far after it.</summary>
    private const int Reach = 4;

    private readonly List<(long Sequence, uint TimestampThen)> strays = [];
    private PacketRing? copies;
    private long? taken;

    /// <summary>Takes a packet, with the timestamp that the stream had when it came.</summary>
    public void Add(long sequence, in RtpPacket packet, uint timestampThen)
    {
        ReleaseTaken();
        for (int i = strays.Count - 1; i >= 0; i--)
        {
            if ((strays[i].Sequence - sequence) % PacketRing.Capacity == 0 || (i == 0 && strays.Count == Capacity))
            {
                Discard(i);
            }
        }

        (copies ??= new PacketRing()).Hold(sequence, packet, default);
        strays.Add((sequence, timestampThen));
    }

    /// <summary>
    /// Judges the strays by a packet that has just come. True if one of them belongs before it, since its timestamp is
    /// of this place rather than of the place where it came. That packet is valid until the next call.
    /// </summary>
    public bool TryTakeBefore(long sequence, uint timestamp, long due, out RtpPacket packet)
    {
        ReleaseTaken();
        for (int i = strays.Count - 1; i >= 0; i--)
        {
            (long stray, uint then) = strays[i];
            if (stray < due || stray == sequence)
            {
                Discard(i);
            }
            else if (sequence - stray is > 0 and <= Reach)
            {
                packet = copies!.Peek(stray, out _);
                if (Distance(packet.Header.Timestamp, timestamp) <= Distance(packet.Header.Timestamp, then))
                {
                    strays.RemoveAt(i);
                    taken = stray;
                    return true;
                }
            }
        }

        packet = default;
        return false;
    }

    public void Complete()
    {
        while (strays.Count > 0)
        {
            Discard(0);
        }
    }

    private static long Distance(uint first, uint second) => Math.Abs((long)(int)(first - second));

    private void ReleaseTaken()
    {
        if (taken is { } sequence)
        {
            copies!.Forget(sequence);
            taken = null;
        }
    }

    private void Discard(int at)
    {
        counters.PacketsMalformed++;
        copies!.Forget(strays[at].Sequence);
        strays.RemoveAt(at);
    }
}
