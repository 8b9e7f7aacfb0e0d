using System.Buffers.Binary;
using System.Numerics;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Fec;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Recovery;

/// <summary>
/// Merges a second copy of the RTP stream by sequence number, as in SMPTE 2022-7. The first path sets the pace: a packet
/// that the second brings early is held until the first has got as far, or is overdue. Packets that both bring are
/// compared, and the second path is used only while they agree.
/// </summary>
/// <param name="context">The session.</param>
/// <param name="secondPath">The destination that marks the second path's datagrams.</param>
/// <param name="latency">How long the first path may be overdue.</param>
/// <param name="skew">How far the second path may be ahead.</param>
/// <param name="next">Takes one stream, addressed as the first path's.</param>
internal sealed class SecondPathStep(
    ReceptionContext context, UdpAddress secondPath, TimeSpan latency, TimeSpan skew, IDatagramSink next) : DatagramStep(next)
{
    private const int MatchesToTrustAgain = 16;

    /// <summary>So long without a packet, the first path is down.</summary>
    private readonly TimeSpan silence = skew + TimeSpan.FromSeconds(0.5);
    private readonly DatagramQueue held = new(InputLimits.SecondPathBytes);
    private readonly (ushort Sequence, uint Hash)?[] hashes = new (ushort, uint)?[InputLimits.SecondPathPackets];
    private FirstPath? first;

    /// <summary>The sender as the later steps know it, if they heard it over the second path before the first came up.</summary>
    private SenderId? knownAs;

    /// <summary>How far the second path is ahead; null until that has been measured.</summary>
    private TimeSpan? lead;
    private TimeSpan? uncheckedSince;
    private TimeSpan now;

    /// <summary>Null until the paths have been compared.</summary>
    private int? matchesOwed;
    private bool hasWarned;

    public override TimeSpan? NextDeadline => Deadlines.Earlier(Next.NextDeadline, Overdue);

    private TimeSpan? Overdue => held.Count == 0 ? null
        : held.First.Time + (first is null && knownAs is not null ? TimeSpan.Zero : lead ?? silence) + latency;

    private bool FirstIsUp => now - first?.LastHeard < silence;

    public override void OnDatagram(in Datagram datagram)
    {
        ReleaseUpTo(datagram.Time);
        bool isVideo = RtpPacket.TryParse(datagram.Payload, out RtpPacket packet) && IsVideo(datagram, packet.Header);
        if (datagram.Destination == secondPath)
        {
            int expected = held.Count + (isVideo ? 1 : 0);
            if (isVideo)
            {
                held.Add(datagram);
            }

            context.Counters.PacketsForeign += expected - held.Count;
            ReleaseUpTo(now);
            Consume(datagram);
            return;
        }

        if (isVideo && packet.Header.Ssrc == (context.Followed?.Ssrc ?? packet.Header.Ssrc))
        {
            Datagram renamed = knownAs?.Ssrc == packet.Header.Ssrc
                ? new Datagram(datagram.Payload, datagram.Time, knownAs.Value.Address, secondPath)
                : datagram;
            HearFirst(renamed, packet);
            ReleaseUpTo(now);
            Next.OnDatagram(renamed);
            return;
        }

        Next.OnDatagram(datagram);
    }

    public override void AdvanceTo(TimeSpan now)
    {
        ReleaseUpTo(now);
        Next.AdvanceTo(now);
    }

    public override void Complete()
    {
        while (held.Count > 0)
        {
            ReleaseUpTo(Overdue!.Value);
        }

        Next.Complete();
    }

    private static uint Hash(in RtpPacket packet)
    {
        uint hash = packet.Header.Timestamp;
        ReadOnlySpan<byte> rest = packet.Payload;
        for (; BinaryPrimitives.TryReadUInt64LittleEndian(rest, out ulong word); rest = rest[sizeof(ulong)..])
        {
            hash = BitOperations.Crc32C(hash, word);
        }

        return BitOperations.Crc32C(hash, (uint)packet.Payload.Length);
    }

    private bool IsVideo(in Datagram datagram, in RtpHeader header) =>
        !context.IsAudio(datagram) && !FecPacket.TryParseSmpte2022(datagram.Payload, out _)
        && context.Description?.RetransmittedType(datagram.Destination.Port, header.PayloadType) is null;

    private void HearFirst(in Datagram datagram, in RtpPacket packet)
    {
        ushort sequence = packet.Header.Sequence;
        bool goesOn = FirstIsUp && packet.Header.Ssrc == first?.Ssrc;
        if (!goesOn)
        {
            Array.Clear(hashes);
        }

        hashes[sequence % hashes.Length] = (sequence, Hash(packet));
        ushort highest = goesOn && (short)(sequence - first!.Value.Highest) < 0 ? first.Value.Highest : sequence;
        first = new FirstPath(datagram.Source, datagram.Destination, packet.Header.Ssrc, highest, now);
    }

    private void ReleaseUpTo(TimeSpan time)
    {
        for (; held.Count > 0 && RtpPacket.TryParse(held.First.Payload, out RtpPacket packet); held.RemoveFirst())
        {
            TimeSpan overdue = Overdue!.Value;
            now = Later(now, overdue < time ? overdue : time);
            bool isPassed = FirstIsUp && packet.Header.Ssrc == first?.Ssrc
                && (short)(packet.Header.Sequence - first.Value.Highest) <= 0;
            if (!isPassed && overdue > time)
            {
                break;
            }

            if (IsOfUse(packet, isPassed))
            {
                Forward(held.First);
            }
        }

        now = Later(now, time);

        static TimeSpan Later(TimeSpan one, TimeSpan other) => one > other ? one : other;
    }

    private bool IsOfUse(in RtpPacket packet, bool isPassed)
    {
        if (isPassed && hashes[packet.Header.Sequence % hashes.Length] is var (sequence, hash)
            && sequence == packet.Header.Sequence)
        {
            bool matches = hash == Hash(packet);
            (matchesOwed, lead) = matches ? (Math.Max(0, matchesOwed - 1 ?? 0), now - held.First.Time) : (matchesOwed, lead);
            return !matches && Refuse();
        }

        if (!FirstIsUp)
        {
            // It is the only path, unless it has been seen to carry another stream.
            return matchesOwed is null or 0 || Refuse();
        }

        if (packet.Header.Ssrc != first?.Ssrc || (matchesOwed is null && (!isPassed || now - (uncheckedSince ??= now) > silence)))
        {
            return Refuse();
        }

        context.Counters.PacketsMismatched += matchesOwed > 0 ? 1 : 0;
        return matchesOwed == 0;
    }

    private bool Refuse()
    {
        matchesOwed = MatchesToTrustAgain;
        context.Counters.PacketsMismatched++;
        if (!hasWarned)
        {
            hasWarned = true;
            context.Logger.SecondPathMismatch(held.First.Source);
        }

        return false;
    }

    /// <summary>While the first path is down, the second stands in for it in every way: it may even bring a new sender.</summary>
    private void Forward(in Datagram datagram)
    {
        if (!FirstIsUp)
        {
            context.Counters.PacketsRecoveredBySecondPath++;
            (matchesOwed, knownAs) = (0, first is null ? SenderId.Of(datagram) : knownAs);
        }

        Next.OnDatagram(new Datagram(datagram.Payload, now, first?.Source ?? datagram.Source, first?.Destination ?? secondPath)
        {
            Origin = FirstIsUp ? PacketOrigin.SecondPath : PacketOrigin.Direct,
        });
    }

    private readonly record struct FirstPath(
        UdpAddress Source, UdpAddress Destination, uint Ssrc, ushort Highest, TimeSpan LastHeard);
}
