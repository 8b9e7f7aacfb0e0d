using System.Runtime.InteropServices;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Rtp;

/// <summary>
/// Lets a packet count although its gap has been given up. At the oldest gap that may still be filled, the state of
/// depacketizer and assembler is saved, and the packets from there on are kept. A late packet takes its place among them,
/// and all are fed again just before the next picture would go out. Without such a gap, nothing is kept.
/// </summary>
/// <param name="depacketizer">Takes the packets.</param>
/// <param name="assembler">The one that it feeds.</param>
/// <param name="lifetime">How long a gap stays open, from the arrival of the packet behind it.</param>
internal sealed class PacketJournal(IVideoDepacketizer depacketizer, AccessUnitAssembler assembler, TimeSpan lifetime)
    : IDepacketizer
{
    /// <summary>Leaves a position for each picture that one packet can open.</summary>
    private const int PositionBits = 16;

    /// <summary>How many packets of its picture may have been sent before the first one to arrive.</summary>
    private const int ReachBeforeStart = 1000;

    private readonly AccessUnitOutput output = assembler.Output;
    private readonly List<Entry> entries = [];
    private byte[] payloads = [];
    private int payloadBytes;

    /// <summary>The latest packet's number, on a line that goes on from earlier journals, and its sequence number.</summary>
    private (long Number, ushort Sequence) latest = ((assembler.Output.Position >> PositionBits) + 1 + ReachBeforeStart, 0);

    /// <summary>No entry before this one has an open gap.</summary>
    private int oldestOpen;

    /// <summary>The number of the earliest late packet that has not been fed yet.</summary>
    private long? changedFrom;
    private TimeSpan now = TimeSpan.MinValue;

    /// <summary>The next packet is the first to arrive, but not the first that was sent.</summary>
    public bool AwaitsEarlier { get; set; }

    public void OnPacket(in RtpPacket packet, TimeSpan arrival, int lostBefore)
    {
        AdvanceTo(arrival);
        latest = (latest.Number + lostBefore + 1, packet.Header.Sequence);
        Entry entry = new(latest.Number, packet.Header, arrival, lostBefore, AwaitsEarlier ? ReachBeforeStart : lostBefore);
        (entry.UnitIndex, AwaitsEarlier) = (output.Index, false);
        if (entries.Count == 0 && !(IsOpen(entry) && TrySave()))
        {
            Feed(entry, packet.Payload, oldestGap: null);
            return;
        }

        Keep(entries.Count, entry, packet.Payload);
        long muted = output.Muted;
        output.IsMuted = changedFrom is not null;
        Feed(entry, packet.Payload, oldestOpen < entries.Count ? entries[oldestOpen].UnitIndex : null);
        output.IsMuted = false;

        // Without late packets, an occasional replay moves the saved state up to the oldest open gap.
        bool isStale = changedFrom is null && (now - entries[0].Arrival > 2 * lifetime) && oldestOpen > 0;
        if (output.Muted > muted || isStale || Exceeds(InputLimits.JournalPackets, InputLimits.JournalBytes))
        {
            Replay();
        }
    }

    /// <summary>Closes the gaps whose time is up.</summary>
    public void AdvanceTo(TimeSpan time)
    {
        now = time > now ? time : now;
        while (oldestOpen < entries.Count && !IsOpen(entries[oldestOpen]))
        {
            oldestOpen++;
        }

        if (oldestOpen == entries.Count && changedFrom is null)
        {
            ForgetBefore(entries.Count);
        }
    }

    public bool Awaits(ushort sequence) => GapOf(NumberOf(sequence)) >= 0;

    /// <summary>False if the packet belongs in no gap that is still open.</summary>
    public bool TryInsert(in RtpPacket packet)
    {
        long number = NumberOf(packet.Header.Sequence);
        int at = GapOf(number);
        Entry after = at < 0 ? default : entries[at];

        // An earlier picture than the first would move the origin of all timestamps.
        if (at < 0 || (after.Reach > after.LostBefore && packet.Header.Timestamp != after.Header.Timestamp)
            || Exceeds(InputLimits.JournalPackets, InputLimits.JournalBytes))
        {
            return false;
        }

        int between = (int)(after.Number - number) - 1;
        entries[at] = after with { LostBefore = between, Reach = between };
        Entry entry =
            new(number, packet.Header, after.Arrival, Math.Max(0, after.LostBefore - between - 1), after.Reach - between - 1);
        Keep(at, entry with { UnitIndex = after.UnitIndex }, packet.Payload);
        changedFrom = Math.Min(changedFrom ?? number, number);
        AdvanceTo(now);
        return true;
    }

    public void Complete()
    {
        oldestOpen = entries.Count;
        if (changedFrom is not null)
        {
            Replay();
        }

        ForgetBefore(entries.Count);
        (output.OldestGap, output.LatestGap) = (null, null);
        depacketizer.Complete();
    }

    private bool IsOpen(in Entry entry) => entry.Reach > 0 && now - entry.Arrival <= lifetime;

    private bool Exceeds(int packets, int bytes) => entries.Count > packets || payloadBytes > bytes;

    private long NumberOf(ushort sequence) => latest.Number + (short)(sequence - latest.Sequence);

    /// <summary>The entry behind the open gap that holds a number; else -1.</summary>
    private int GapOf(long number)
    {
        int at = ~CollectionsMarshal.AsSpan(entries).BinarySearch(new ByNumber(number));
        return at >= oldestOpen && at < entries.Count && IsOpen(entries[at]) && entries[at].Number - number <= entries[at].Reach
            ? at
            : -1;
    }

    private bool TrySave()
    {
        assembler.Save();
        return depacketizer.TrySave();
    }

    private void Keep(int at, Entry entry, ReadOnlySpan<byte> payload)
    {
        if (payloadBytes + payload.Length > payloads.Length)
        {
            int doubled = Math.Min(2 * payloads.Length, InputLimits.JournalBytes + ushort.MaxValue);
            Array.Resize(ref payloads, Math.Max(payloadBytes + payload.Length, doubled));
        }

        payload.CopyTo(payloads.AsSpan(payloadBytes));
        entries.Insert(at, entry with { Offset = payloadBytes, Length = payload.Length });
        payloadBytes += payload.Length;
    }

    private void Feed(in Entry entry, ReadOnlySpan<byte> payload, long? oldestGap)
    {
        (output.Position, output.OldestGap) = (entry.Number << PositionBits, oldestGap);
        output.LatestGap = oldestGap is null ? null : IsOpen(entry) ? entry.UnitIndex : output.LatestGap;
        depacketizer.OnPacket(new RtpPacket(entry.Header, payload), entry.Arrival, entry.LostBefore);
    }

    private void Replay()
    {
        AdvanceTo(now);
        if (Exceeds(InputLimits.JournalPackets, InputLimits.JournalBytes))
        {
            oldestOpen = entries.Count;
        }

        Span<Entry> kept = CollectionsMarshal.AsSpan(entries);
        if (!kept.IsEmpty)
        {
            assembler.Restore();
            depacketizer.Restore();
        }

        (assembler.IsReplaying, output.IsMuted) = (true, true);
        for (int i = 0; i < kept.Length; i++)
        {
            ref Entry entry = ref kept[i];
            if (entry.Number == changedFrom)
            {
                (output.IsMuted, output.Index) = (false, entry.UnitIndex);
            }

            if (i == oldestOpen)
            {
                TrySave();
            }

            entry.UnitIndex = output.IsMuted ? entry.UnitIndex : output.Index;
            Feed(entry, payloads.AsSpan(entry.Offset, entry.Length), i < oldestOpen ? null : kept[oldestOpen].UnitIndex);
        }

        (assembler.IsReplaying, output.IsMuted, changedFrom) = (false, false, null);
        ForgetBefore(oldestOpen);
    }

    private void ForgetBefore(int end)
    {
        entries.RemoveRange(0, end);
        int start = payloadBytes;
        foreach (ref Entry entry in CollectionsMarshal.AsSpan(entries))
        {
            start = Math.Min(start, entry.Offset);
        }

        foreach (ref Entry entry in CollectionsMarshal.AsSpan(entries))
        {
            entry.Offset -= start;
        }

        payloads.AsSpan(start..payloadBytes).CopyTo(payloads);
        (payloadBytes, oldestOpen) = (payloadBytes - start, 0);
    }

    /// <summary>A packet. <c>Reach</c> is how many numbers before it a late one may have.</summary>
    private record struct Entry(long Number, RtpHeader Header, TimeSpan Arrival, int LostBefore, int Reach)
    {
        /// <summary>The index of the first unit that went out after this packet had come.</summary>
        public long UnitIndex { get; set; }

        public int Offset { get; set; }

        public int Length { get; init; }
    }

    private readonly record struct ByNumber(long Number) : IComparable<Entry>
    {
        public int CompareTo(Entry other) => Number.CompareTo(other.Number);
    }
}
