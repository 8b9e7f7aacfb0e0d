using StreamConceal.Testing;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Recovery;

/// <summary>Real sockets, with the FEC of FFmpeg and GStreamer at the other end.</summary>
public class RealFecSenderTests
{
    private static readonly TestClip Clip = new(Sender.Camera) { Width = 352, Height = 288, Frames = 90 };

    [Fact]
    public void Prompeg_rebuilds_bursts()
    {
        int port = FreePortWithFec();
        using LiveInput input = Listen(port, (index, _) => index is >= 26 and < 31 or 60 or 61 or 65);

        Programs.Ffmpeg("-readrate", 20, "-i", Clip.Mp4, "-c", "copy", "-f", "rtp_mpegts", "-fec", "prompeg=l=5:d=5",
            $"rtp://127.0.0.1:{port}");

        // FFmpeg keeps back a last datagram that is not full.
        AssertRebuilt(input.Stop(), packets: 8, pictures: Clip.Frames - 4);
    }

    [Theory]
    [InlineData("mpegtsmux alignment=7 ! rtpmp2tpay ssrc=0")]
    [InlineData("rtph264pay mtu=500 config-interval=-1 ssrc=0")]
    public void GStreamers_rows_and_columns_rebuild_bursts(string packer)
    {
        int port = FreePortWithFec();
        using LiveInput input = Listen(port, (index, _) => index is >= 26 and < 31 or 60 or 61 or 65);

        Send($"{packer} ! identity sleep-time=500 ! rtpst2022-1-fecenc name=fec rows=5 columns=5 ! {Sink(port)} "
            + $"fec.fec_0 ! {Sink(port + 2)} fec.fec_1 ! {Sink(port + 4)}");

        AssertRebuilt(input.Stop(), packets: 8, Clip.Frames);
    }

    [Theory]
    [InlineData("! rtpredenc pt=123 allow-no-red-blocks=true")]
    [InlineData("! rtpredenc pt=123 allow-no-red-blocks=true distance=1")]
    [InlineData("")]
    public void GStreamers_ulpfec_rebuilds_single_losses(string red)
    {
        int port = FreePortWithFec();
        int slices = 0;
        using LiveInput input = Listen(port, (_, isMarked) => isMarked && ++slices % 10 == 5);

        Send($"rtph264pay mtu=500 config-interval=-1 ! rtpulpfecenc pt=122 percentage=100 multipacket=true {red} "
            + $"! identity sleep-time=300 ! {Sink(port)}");

        AssertRebuilt(input.Stop(), packets: Clip.Frames / 10, Clip.Frames);
    }

    private static int FreePortWithFec()
    {
        // Each free port has three more above it.
        (int port, int next) = (FreePort.Udp(), FreePort.Udp());
        return next == port + 4 ? port : FreePortWithFec();
    }

    private static LiveInput Listen(int port, Func<int, bool, bool> loses) => new(
        $"rtp://127.0.0.1:{port}",
        settings: new InputSettings
        {
            OpensFecPorts = true,
            Latency = Wait.Patience,
            Intercept = next => new Loss(
            port, loses, next)
        });

    private static string Sink(int port) => $"udpsink sync=false async=false host=127.0.0.1 port={port}";

    private static void Send(string elements)
    {
        using ChildProcess sender = Programs.StartGStreamer($"filesrc location={Clip.Mp4} ! qtdemux ! h264parse ! {elements}");
        sender.WaitForExit().EnsureSuccess();
    }

    private static void AssertRebuilt(Reception received, int packets, int pictures)
    {
        received.Units.RemoveRange(pictures, received.Count - pictures);
        received.AssertWhole(Pictures.Of(Clip)[..pictures]);
        Assert.Equal((packets, 0), (received.Counters.PacketsRecoveredByFec, received.Counters.PacketsMismatched));
    }

    /// <summary>Loses packets of the media's port, by their index and their marker bit.</summary>
    private sealed class Loss(int port, Func<int, bool, bool> loses, IDatagramSink next) : DatagramFilter(next)
    {
        private int index;

        protected override bool Passes(in Datagram datagram) =>
            datagram.Destination.Port != port || !loses(index++, datagram.Payload[1] >= 0x80);
    }
}
