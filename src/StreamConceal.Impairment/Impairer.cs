using System.Buffers.Binary;
using StreamConceal.Impairment.Models;
using StreamConceal.Impairment.Settings;
using StreamConceal.Impairment.Traces;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Impairment;

/// <summary>
/// A bad network in front of another sink: it loses, queues, delays, duplicates and corrupts, in that order.
/// RTCP only takes the fixed delay. Its timing is random by design, and would make a seeded run unrepeatable.
/// </summary>
internal sealed class Impairer : IDatagramSink
{
    private readonly ImpairmentSettings settings;
    private readonly Dropper dropper;
    private readonly Link? link;
    private readonly DelayLine line;
    private readonly Dice dice;
    private readonly Dice lateDice;
    private readonly IDatagramSink inlet;
    private TimeSpan latestArrival = TimeSpan.MinValue;

    public Impairer(ImpairmentSettings settings, IDatagramSink next)
    {
        this.settings = settings;
        Seed = settings.Seed ?? (ulong)Random.Shared.Next(1_000_000);
        Dice root = new(Seed);
        dropper = new Dropper(settings, root);
        dice = root.Fork();
        lateDice = root.Fork();
        link = settings.Rate is { } rate ? new Link(rate, settings.Queue) : null;
        line = new DelayLine(next);
        inlet = settings.Fec?.Protect(new Inlet(this)) ?? new Inlet(this);
    }

    /// <summary>The seed in use, which repeats this run.</summary>
    public ulong Seed { get; }

    public ImpairmentCounters Counters { get; } = new();

    /// <summary>Is told the fate of each packet.</summary>
    public TraceWriter? Trace { get; init; }

    /// <summary>How many frames the aimed losses have seen.</summary>
    public long FramesSeen => dropper.FramesSeen;

    public TimeSpan? NextDeadline => line.NextDeadline;

    public void OnDatagram(in Datagram datagram) => inlet.OnDatagram(datagram);

    public void AdvanceTo(TimeSpan now) => line.AdvanceTo(now);

    public void Complete() => line.Complete();

    private void Impair(in Datagram datagram)
    {
        line.Release(datagram.Time);
        if (IsRtcp(datagram.Payload))
        {
            Counters.RtcpPackets++;
            line.Send(datagram, datagram.Time + settings.Delay);
            return;
        }

        TimeSpan departure = datagram.Time;
        LossCause? loss = dropper.Judge(datagram) ?? (TryEnqueue(datagram, ref departure) ? null : LossCause.Queue);
        Counters.Count(datagram.Payload.Length, loss);
        Trace?.Add(lost: loss is not null);
        if (loss is not null)
        {
            line.AdvanceTo(datagram.Time);
            return;
        }

        Forward(datagram, departure);
        if (dice.Chance(settings.Duplicate) && TryEnqueue(datagram, ref departure))
        {
            Counters.Duplicated++;
            Forward(datagram, departure);
        }
    }

    /// <summary>
    /// The length field is checked too: by its first two bytes, one in 32 datagrams of a bare stream would pass.
    /// </summary>
    private static bool IsRtcp(ReadOnlySpan<byte> payload) =>
        RtpPacket.IsRtcp(payload) && 4 * (BinaryPrimitives.ReadUInt16BigEndian(payload[2..]) + 1) <= payload.Length;

    private bool TryEnqueue(in Datagram datagram, ref TimeSpan departure) =>
        !line.IsFull && (link is null || link.TryEnqueue(datagram, out departure));

    private void Forward(in Datagram datagram, TimeSpan departure)
    {
        TimeSpan arrival = dice.Chance(settings.Reorder) ? datagram.Time : Delayed(departure);
        Counters.Reordered += arrival < latestArrival && latestArrival > departure ? 1 : 0;
        latestArrival = arrival > latestArrival ? arrival : latestArrival;
        if (settings.Late.Draw(lateDice) is { Ticks: > 0 } lateness)
        {
            Counters.Late++;
            arrival += lateness;
        }

        int? flippedBit = null;
        if (dice.Chance(settings.Corrupt) && !datagram.Payload.IsEmpty)
        {
            Counters.Corrupted++;
            flippedBit = (int)(dice.Next() * datagram.Payload.Length * 8);
        }

        line.Send(datagram, arrival, flippedBit);
    }

    private TimeSpan Delayed(TimeSpan departure)
    {
        TimeSpan delay = settings.Delay + (settings.Jitter * ((2 * dice.Next()) - 1));
        TimeSpan arrival = delay > TimeSpan.Zero ? departure + delay : departure;

        // As in netem, a link with a rate keeps the order that jitter would upset.
        return link is not null && arrival < latestArrival ? latestArrival : arrival;
    }

    /// <summary>Where packets enter the network, after any FEC has been added.</summary>
    private sealed class Inlet(Impairer network) : DatagramStep(network)
    {
        public override void OnDatagram(in Datagram datagram) => ((Impairer)Next).Impair(datagram);
    }
}
