using System.Numerics;
using StreamConceal.Impairment.Settings;
using StreamConceal.Testing;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Impairment.Tests;

public class ImpairerTests
{
    [Theory]
    [InlineData("loss=0.5%", 0.005, 1 / 0.995)]
    [InlineData("loss=5%", 0.05, 1 / 0.95)]
    [InlineData("loss=50%", 0.5, 2)]
    [InlineData("loss=5%,burst=1", 0.05, 1)]
    [InlineData("loss=5%,burst=3", 0.05, 3)]
    [InlineData("loss=20%,burst=10", 0.2, 10)]
    [InlineData("loss=80%,burst=4", 0.8, 4)]
    [InlineData("gemodel=3%", 0.03, 1 / 0.97)]
    [InlineData("gemodel=2%,25%", 2 / 27.0, 4)]
    [InlineData("gemodel=2%,25%,60%", 0.6 * 2 / 27, 1 / (1 - (0.75 * 0.6)))]
    [InlineData("gemodel=10%,30%,20%,20%", 0.2, 1 / 0.8)]
    [InlineData("outage=200ms/5s", 0.04, 200)]
    [InlineData("outage=3s@10s,1s@500s", 0.004, 2000)]
    [InlineData("rate=750kbit,queue=10", 0.25, 1)]
    public void Over_a_million_packets_loss_has_the_rate_and_mean_run_that_were_asked(
        string network, double share, double meanRun)
    {
        NetworkProbe probe = new($"{network},seed=1");
        List<int> gaps = probe.Gaps();

        AssertWithinFivePercent(share, (double)gaps.Sum() / probe.Sent);
        AssertWithinFivePercent(meanRun, gaps.Average());
        Assert.Equal((gaps.Sum(), gaps.Count, gaps.Max()), (probe.Counters.Lost, probe.Counters.Runs, probe.Counters.LongestRun));
    }

    [Fact]
    public void Duplicates_come_at_the_rate_that_was_asked()
    {
        NetworkProbe probe = new("duplicate=2%,seed=1");

        AssertWithinFivePercent(20_000, probe.Arrivals.Count - probe.Sent);
        Assert.Equal(probe.Arrivals.Count - probe.Sent, probe.Counters.Duplicated);
    }

    [Fact]
    public void Reordered_packets_skip_the_delay()
    {
        NetworkProbe probe = new("reorder=3%,delay=20ms,seed=1");

        Assert.Equal([0, 20], probe.Delays.Distinct().Order());
        AssertWithinFivePercent(30_000, probe.Delays.Count(delay => delay == 0));
        AssertWithinFivePercent(30_000, probe.Counters.Reordered);
    }

    [Fact]
    public void Jitter_spreads_the_delay_evenly_and_time_still_runs_forward()
    {
        NetworkProbe probe = new("delay=40ms,jitter=10ms,seed=1");

        Assert.Equal(
            (30, 40, 50), (Math.Round(probe.Delays.Min()), Math.Round(probe.Delays.Average()), Math.Round(probe.Delays.Max())));
        AssertWithinFivePercent(250_000, probe.Delays.Count(delay => delay < 35));
        Assert.DoesNotContain(
            probe.Arrivals.Zip(probe.Arrivals.Skip(1)), pair => pair.Second.Milliseconds < pair.First.Milliseconds);
    }

    [Fact]
    public void A_full_queue_delays_by_its_length_and_keeps_order_under_jitter()
    {
        // With headers a packet is 1,000 bits, which take 2 ms.
        NetworkProbe probe = new("rate=500kbit,queue=50,delay=5ms,jitter=5ms,seed=1", 5000);

        Assert.InRange(probe.Delays.Last(), 99, 110);
        Assert.Equal(probe.Arrivals.OrderBy(arrival => arrival.Number), probe.Arrivals);
        Assert.Equal(probe.Counters.Lost, probe.Counters.LostBy(LossCause.Queue));
    }

    [Fact]
    public void Corruption_flips_one_bit_anywhere_in_the_share_that_was_asked()
    {
        RecordedDatagram zeros = new(new byte[8], TimeSpan.Zero, default, default);
        DatagramRecording sent = new() { Datagrams = [.. Enumerable.Repeat(zeros, 1_000_000)] };

        ulong[] changed =
            [.. sent.Through("corrupt=1%").Datagrams.Select(d => BitConverter.ToUInt64(d.Payload)).Where(bits => bits != 0)];

        AssertWithinFivePercent(10_000, changed.Length);
        Assert.All(changed, bits => Assert.Equal(1, BitOperations.PopCount(bits)));
        Assert.Equal(64, changed.Distinct().Count());
    }

    [Fact]
    public void With_no_impairment_every_datagram_comes_out_unchanged_and_in_order()
    {
        Random random = new(1);
        DatagramRecording sent = new();
        for (int i = 0; i < 5000; i++)
        {
            byte[] payload = new byte[i % 100 == 99 ? 65_507 : i % 50];
            random.NextBytes(payload);
            sent.Datagrams.Add(
                new(payload, TimeSpan.FromMilliseconds(i + random.Next(5)), new(default, (ushort)i), new(default, 5004)));
        }

        Assert.Equal(sent.Datagrams.Select(Describe), sent.Through(string.Empty).Datagrams.Select(Describe));

        static string Describe(RecordedDatagram d) => $"{Convert.ToBase64String(d.Payload)} {d.Time} {d.Source} {d.Destination}";
    }

    [Fact]
    public void A_seed_repeats_a_run_and_another_does_not()
    {
        const string Network = "weak-wifi,duplicate=1%,reorder=1%,corrupt=1%";

        Assert.Equal(new NetworkProbe($"{Network},seed=7", 5000).Arrivals, new NetworkProbe($"{Network},seed=7", 5000).Arrivals);
        Assert.NotEqual(
            new NetworkProbe($"{Network},seed=7", 5000).Arrivals, new NetworkProbe($"{Network},seed=8", 5000).Arrivals);
    }

    [Fact]
    public void Adding_a_delay_leaves_a_seeds_losses_as_they_were() => Assert.Equal(
        new NetworkProbe("loss=9%,seed=3", 5000).Arrivals.Select(arrival => arrival.Number),
        new NetworkProbe("loss=9%,seed=3,delay=9ms,jitter=4ms", 5000).Arrivals.Select(arrival => arrival.Number).Order());

    [Fact]
    public void Rtcp_is_never_lost_but_takes_the_fixed_delay()
    {
        RecordedDatagram report = new([0x80, 201, 0, 1, 1, 2, 3, 4], TimeSpan.Zero, default, default);

        DatagramRecording received = new DatagramRecording { Datagrams = [report] }.Through("loss=100%,delay=30ms");

        Assert.Equal(TimeSpan.FromMilliseconds(30), Assert.Single(received.Datagrams).Time);
    }

    [Fact]
    public void A_held_packet_sets_a_deadline_and_leaves_when_time_reaches_it()
    {
        DatagramRecording received = new();
        Impairer impairer = new(ImpairmentSettings.Parse("delay=30ms"), received);

        impairer.OnDatagram(new Datagram([1], TimeSpan.Zero, default, default));
        impairer.AdvanceTo(TimeSpan.FromMilliseconds(29));
        Assert.Equal((0, TimeSpan.FromMilliseconds(30)), (received.Datagrams.Count, impairer.NextDeadline));

        impairer.AdvanceTo(TimeSpan.FromMilliseconds(30));
        Assert.Equal((1, null), (received.Datagrams.Count, impairer.NextDeadline));
    }

    [Fact]
    public void Losses_that_leave_no_gap_are_counted_apart()
    {
        ImpairmentCounters counters = new NetworkProbe("outage=3ms@0s,5ms@20ms,1s@96ms", 100).Counters;

        Assert.Equal((12, 7), (counters.Lost, counters.LostAtEdges));
    }

    private static void AssertWithinFivePercent(double asked, double seen) => Assert.InRange(seen, asked * 0.95, asked * 1.05);
}
