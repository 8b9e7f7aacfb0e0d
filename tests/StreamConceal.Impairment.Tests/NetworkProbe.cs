using System.Buffers.Binary;
using StreamConceal.Impairment.Settings;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Impairment.Tests;

/// <summary>Sends numbered packets through a simulated network, one a millisecond, and notes what comes out.</summary>
internal sealed class NetworkProbe : IDatagramSink
{
    public const int PacketSize = 97;

    private static readonly RtpSenderSettings Addresses = new();

    public NetworkProbe(string network, int packets = 1_000_000)
    {
        Sent = packets;
        Impairer impairer = new(ImpairmentSettings.Parse(network), this);
        byte[] payload = new byte[PacketSize];
        for (int number = 0; number < packets; number++)
        {
            BinaryPrimitives.WriteInt32BigEndian(payload, number);
            impairer.OnDatagram(
                new Datagram(payload, TimeSpan.FromMilliseconds(number), Addresses.Source, Addresses.Destination));
        }

        impairer.Complete();
        Counters = impairer.Counters;
    }

    public int Sent { get; }

    public ImpairmentCounters Counters { get; }

    public List<(int Number, double Milliseconds)> Arrivals { get; } = [];

    public IEnumerable<double> Delays => Arrivals.Select(arrival => arrival.Milliseconds - arrival.Number);

    public TimeSpan? NextDeadline => null;

    /// <summary>The lengths of the gaps, for a network that keeps order.</summary>
    public List<int> Gaps()
    {
        int[] numbers = [-1, .. Arrivals.Select(arrival => arrival.Number), Sent];
        return [.. numbers.Zip(numbers.Skip(1), (before, after) => after - before - 1).Where(gap => gap > 0)];
    }

    public void OnDatagram(in Datagram datagram) =>
        Arrivals.Add((BinaryPrimitives.ReadInt32BigEndian(datagram.Payload), datagram.Time.TotalMilliseconds));

    public void AdvanceTo(TimeSpan now)
    {
    }

    public void Complete()
    {
    }
}
