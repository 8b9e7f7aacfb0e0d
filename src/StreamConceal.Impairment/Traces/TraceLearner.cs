using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Impairment.Traces;

/// <summary>Finds the gaps in the sequence numbers of a capture's largest RTP stream. A late packet is no loss.</summary>
internal sealed class TraceLearner : IDatagramSink
{
    /// <summary>A larger step either way is a restart of the sender (RFC 3550 §A.1).</summary>
    private const int MaxDropout = 3000;

    private readonly Dictionary<(uint Ssrc, UdpAddress Destination), Flow> flows = [];

    public TimeSpan? NextDeadline => null;

    /// <summary>Whether any stream showed two consecutive sequence numbers, as other traffic hardly will.</summary>
    public bool FoundStream => flows.Values.Any(flow => flow.IsRtp);

    public void OnDatagram(in Datagram datagram)
    {
        if (RtpPacket.TryParse(datagram.Payload, out RtpPacket packet))
        {
            if (!flows.TryGetValue((packet.Header.Ssrc, datagram.Destination), out Flow? flow))
            {
                flows[(packet.Header.Ssrc, datagram.Destination)] = flow = new Flow(packet.Header.Sequence);
            }

            flow.Add(packet.Header.Sequence, datagram.Payload.Length);
        }
    }

    public void AdvanceTo(TimeSpan now)
    {
    }

    public void Complete()
    {
    }

    /// <summary>For each packet that was sent, whether it is missing.</summary>
    public IEnumerable<bool> Losses()
    {
        long? expected = null;
        Flow? largest = flows.Values.Where(flow => flow.IsRtp).MaxBy(flow => flow.Bytes);
        foreach (long number in largest?.Numbers.Order().Distinct() ?? [])
        {
            for (expected ??= number; expected <= number; expected++)
            {
                yield return expected != number;
            }
        }
    }

    private sealed class Flow(ushort first)
    {
        private ushort newest = first;
        private long newestUnwrapped;
        private ushort? jumpedTo;

        public List<long> Numbers { get; } = [];

        public long Bytes { get; private set; }

        public bool IsRtp { get; private set; }

        public void Add(ushort sequenceNumber, int bytes)
        {
            int step = (short)(sequenceNumber - newest);
            if (Math.Abs(step) > MaxDropout)
            {
                // One stray number is ignored; a second that follows it confirms a restart.
                bool isConfirmed = (short)(sequenceNumber - (jumpedTo ?? sequenceNumber)) is > 0 and < MaxDropout;
                if (!isConfirmed)
                {
                    jumpedTo = sequenceNumber;
                    return;
                }

                Numbers.Add(++newestUnwrapped);
                step = (short)(sequenceNumber - jumpedTo!.Value);
            }

            jumpedTo = null;
            Bytes += bytes;
            IsRtp |= step == 1;
            Numbers.Add(newestUnwrapped + step);
            if (step > 0)
            {
                (newest, newestUnwrapped) = (sequenceNumber, newestUnwrapped + step);
            }
        }
    }
}
