using System.Diagnostics;
using System.Net;
using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Testing;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>
/// Sends 200 Mbit/s over loopback, straight and then through the relay of <c>impair</c>, and compares loss and delay.
/// </summary>
internal static class Relay
{
    private const int PacketSize = 1200;
    private const int PacketsPerSecond = 200_000_000 / 8 / PacketSize;
    private const int Packets = 10 * PacketsPerSecond;

    /// <summary>The first second is left out of the delays, since code is still being compiled in it.</summary>
    private const int WarmUp = PacketsPerSecond;

    public static IEnumerable<Figure> Measure(Bench bench)
    {
        Passage[] straight = [.. Enumerable.Range(0, bench.Runs).Select(_ => Carry(relay: null))];
        Passage[] relayed = [.. Enumerable.Range(0, bench.Runs).Select(_ => Carry(bench.Product))];
        (Passage without, Passage with) = (straight.MinBy(run => run.Tail), relayed.MinBy(run => run.Tail));
        long lost = relayed.Sum(run => run.Lost);
        yield return new Figure(
            "`impair` relay at 200 Mbit/s: packets lost", $"{lost} of {Packets * bench.Runs}", "0", lost == 0);
        yield return Figure.AtMost(
            "`impair` relay at 200 Mbit/s: added delay, 99th percentile",
            with.Tail - without.Tail,
            1,
            " ms",
            $"{with.Tail:F2} against {without.Tail:F2} without it; medians {with.Median:F2} and {without.Median:F2}");
    }

    private static Passage Carry(string? relay)
    {
        int exit = FreePort.Udp();
        int entrance = relay is null ? exit : FreePort.Udp();
        using UdpListener receiver = UdpListener.Open(Url(exit), null, NullLogger.Instance, TimeProvider.System);
        using ChildProcess? impair = relay is null ? null : ChildProcess.Start(relay, "impair", Url(entrance), "-o", Url(exit));
        impair?.WaitForError("Network:");
        using UdpSender source = new(new IPEndPoint(IPAddress.Loopback, entrance), hasRtcpPort: false);
        using CancellationTokenSource stop = new();
        DelayMeter meter = new();
        Thread receiving = new(() => receiver.Run(meter, stop.Token));
        receiving.Start();

        Send(source);
        impair?.Interrupt().EnsureSuccess();
        stop.Cancel();
        receiving.Join();

        double[] delays = [.. meter.Milliseconds.Skip(WarmUp).Order()];
        return new Passage(Packets - meter.Milliseconds.Count, delays[delays.Length / 2], delays[delays.Length * 99 / 100]);
    }

    /// <summary>Each packet carries the instant at which it was sent. They leave in bursts a millisecond apart.</summary>
    private static void Send(UdpSender source)
    {
        byte[] payload = new byte[PacketSize];
        long start = Stopwatch.GetTimestamp();
        for (int sent = 0; sent < Packets; sent++)
        {
            while (sent > Stopwatch.GetElapsedTime(start).TotalSeconds * PacketsPerSecond)
            {
                Thread.Sleep(1);
            }

            MemoryMarshal.Write(payload.AsSpan(8), Stopwatch.GetTimestamp());
            source.OnDatagram(new Datagram(payload, default, default, default));
        }
    }

    private static string Url(int port) => $"udp://127.0.0.1:{port}";

    /// <summary>Packets lost, and the median and 99th percentile of delay in milliseconds.</summary>
    private sealed record Passage(long Lost, double Median, double Tail);

    private sealed class DelayMeter : IDatagramSink
    {
        public List<double> Milliseconds { get; } = new(Packets);

        public TimeSpan? NextDeadline => null;

        public void OnDatagram(in Datagram datagram) =>
            Milliseconds.Add(Stopwatch.GetElapsedTime(MemoryMarshal.Read<long>(datagram.Payload[8..])).TotalMilliseconds);

        public void AdvanceTo(TimeSpan now)
        {
        }

        public void Complete()
        {
        }
    }
}
