using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Tests.Rtp;

public sealed class ReorderBufferTests
{
    [Fact]
    public async Task Packets_recovered_behind_a_doubtful_one_leave_nothing_to_wait_for()
    {
        Output output = new();
        ReorderBuffer buffer = new(output, TimeSpan.FromMilliseconds(50), new ReceptionCounters());
        Add(0, PacketOrigin.Direct);
        Add(40, PacketOrigin.Direct);
        Add(2, PacketOrigin.Fec);
        Add(1, PacketOrigin.Fec);

        await Task.Run(() => buffer.AdvanceTo(TimeSpan.FromSeconds(1))).WaitAsync(TimeSpan.FromMinutes(1));

        Assert.Null(buffer.NextDeadline);
        Assert.Equal([0, 1, 2], output.Sequences);

        void Add(ushort sequence, PacketOrigin origin) =>
            buffer.Add(new RtpPacket(default(RtpHeader) with { Sequence = sequence }, [1]), TimeSpan.Zero, origin);
    }

    private sealed class Output : IDepacketizer
    {
        public List<int> Sequences { get; } = [];

        public void OnPacket(in RtpPacket packet, TimeSpan arrival, int lostBefore) => Sequences.Add(packet.Header.Sequence);

        public void Complete()
        {
        }
    }
}
