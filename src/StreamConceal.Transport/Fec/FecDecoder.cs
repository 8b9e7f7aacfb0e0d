using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Fec;

/// <summary>
/// Rebuilds the one packet that a group lacks, and with it perhaps that of another group, as rows and columns need.
/// A group that lacks nothing is checked instead, and after a failed check nothing is rebuilt until some have passed.
/// </summary>
/// <param name="onMismatch">Is called for each FEC packet that does not fit the media.</param>
internal sealed class FecDecoder(Action onMismatch)
{
    private const int ChecksToTrust = 8;

    /// <summary>WebRTC senders fill in header extensions after they have made the FEC, so a check passes over those.</summary>
    private const int UncheckedBytes = 64;

    private readonly PacketHistory history = new();
    private readonly List<Pending> pending = [];
    private readonly Stack<Pending> spare = new();
    private ushort highest;
    private int checksOwed;

    /// <summary>The header of the latest media packet.</summary>
    public RtpHeader? Latest { get; private set; }

    /// <summary>Whether a group begins near enough to the media to be of it.</summary>
    public bool IsNear(in FecGroup group) => Latest is not null && Math.Abs(Ahead(group.Base)) < InputLimits.FecPackets;

    /// <summary>Takes a whole RTP packet, or with no bytes only notes how far the stream has got.</summary>
    public void AddMedia(in RtpHeader header, ReadOnlySpan<byte> packet)
    {
        ReadOnlySpan<byte> known = packet.IsEmpty ? default : history[header.Sequence];
        if (header.Ssrc != Latest?.Ssrc || Math.Abs(Ahead(header.Sequence)) >= 4 * InputLimits.FecPackets
            || (!known.IsEmpty && !known[4..8].SequenceEqual(packet[4..8])))
        {
            history.Clear();
            while (pending.Count > 0)
            {
                Remove(pending.Count - 1);
            }

            (highest, checksOwed) = (header.Sequence, 0);
        }

        Latest = header;
        Pass(header.Sequence);
        if (!packet.IsEmpty && history[header.Sequence].IsEmpty && Ahead(header.Sequence) > -InputLimits.FecPackets)
        {
            Keep(header.Sequence, packet);
        }
    }

    /// <summary>The stream has got as far as this number, so whatever is missing before it is not just yet to come.</summary>
    public void Pass(ushort sequence) => highest = Ahead(sequence) > 0 ? sequence : highest;

    public void AddFec(in FecPacket packet)
    {
        FecGroup group = packet.Group;
        if (!IsNear(group) || group.Step * (group.Count - 1) >= InputLimits.FecPackets
            || packet.Payload.Length > InputLimits.FecPacketBytes)
        {
            // FEC may be the first of a feed to arrive.
            (Latest is null ? null : onMismatch)?.Invoke();
            return;
        }

        if (pending.Count == InputLimits.FecGroups)
        {
            Remove(0);
        }

        Pending entry = spare.TryPop(out Pending? used) ? used : new Pending();
        (entry.Group, entry.Missing) = (group, 0);
        entry.Parity.Reset(packet.Fields, packet.Payload);
        for (int place = 0; place < group.Count; place++)
        {
            if (group[place] is { } sequence)
            {
                entry.Expect(sequence);
                entry.Add(sequence, history[sequence]);
            }
        }

        pending.Add(entry);
    }

    /// <summary>The bytes of a rebuilt packet are valid until the next call.</summary>
    /// <param name="isAtEnd">Whether to rebuild packets past the highest so far, which otherwise may be on their way.</param>
    /// <param name="packet">A whole RTP packet.</param>
    public bool TryRebuild(bool isAtEnd, out ReadOnlySpan<byte> packet)
    {
        for (int i = pending.Count - 1; i >= 0; i--)
        {
            Pending entry = pending[i];
            if (entry.Missing == 0)
            {
                ReadOnlySpan<byte> rest = entry.Parity.Payload[Math.Min(UncheckedBytes, entry.Parity.Payload.Length)..];
                Judge(fits: entry.Parity.Fields == default && !rest.ContainsAnyExcept((byte)0));
                Remove(i);
            }
            else if (entry.Missing == 1 && checksOwed == 0 && (isAtEnd || Ahead(entry.MissingNumbers) < 0))
            {
                Remove(i);
                packet = entry.Parity.ToPacket(entry.MissingNumbers, Latest!.Value.Ssrc);
                if (RtpPacket.TryParse(packet, out _))
                {
                    Keep(entry.MissingNumbers, packet);
                    return true;
                }

                Judge(fits: false);
            }
            else if (!IsNear(entry.Group))
            {
                Remove(i);
            }
        }

        packet = default;
        return false;
    }

    private int Ahead(ushort sequence) => (short)(sequence - highest);

    private void Keep(ushort sequence, ReadOnlySpan<byte> packet)
    {
        history.Add(sequence, packet);
        foreach (Pending entry in pending)
        {
            if (entry.Group.Contains(sequence))
            {
                entry.Add(sequence, history[sequence]);
            }
        }
    }

    private void Judge(bool fits)
    {
        checksOwed = fits ? Math.Max(0, checksOwed - 1) : ChecksToTrust;
        if (!fits)
        {
            onMismatch();
        }
    }

    private void Remove(int at)
    {
        spare.Push(pending[at]);
        pending.RemoveAt(at);
    }

    /// <summary>A FEC packet, to which its group's packets are added as they come.</summary>
    private sealed class Pending
    {
        public FecGroup Group { get; set; }

        public Parity Parity { get; } = new();

        public int Missing { get; set; }

        /// <summary>The exclusive or of the missing packets' numbers.</summary>
        public ushort MissingNumbers { get; private set; }

        public void Expect(ushort sequence) => MissingNumbers = (ushort)((Missing++ == 0 ? 0 : MissingNumbers) ^ sequence);

        public void Add(ushort sequence, ReadOnlySpan<byte> packet)
        {
            if (!packet.IsEmpty)
            {
                Parity.Add(packet);
                (Missing, MissingNumbers) = (Missing - 1, (ushort)(MissingNumbers ^ sequence));
            }
        }
    }
}
