using System.Net;
using System.Net.Sockets;
using StreamConceal.Testing;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sockets;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Sources;

/// <summary>Real sockets, with FFmpeg and GStreamer at the other end.</summary>
public class LiveSenderTests
{
    /// <summary>Single losses: a burst of exactly sixteen transport packets would not show in MPEG-TS.</summary>
    private const string Lossy = "loss=5%";

    private static readonly TestClip Clip = new(Sender.Broadcast) { Width = 352, Height = 288 };
    private static readonly InputSettings Impatient = new() { IdleTimeout = TimeSpan.FromSeconds(0.2) };

    [Theory]
    [InlineData("rtp", "rtp://127.0.0.1:{0}", "?pkt_size=500")]
    [InlineData("rtp", "rtp://[::1]:{0}", "")]
    [InlineData("rtp_mpegts", "rtp://127.0.0.1:{0}", "")]
    [InlineData("mpegts", "udp://127.0.0.1:{0}", "?pkt_size=1316")]
    [InlineData("mpegts", "udp://127.0.0.1:{0}", "")]
    public void Ffmpeg_is_received_through_loss(string format, string url, string options)
    {
        url = url.Replace("{0}", $"{FreePort.Udp()}");
        using LiveInput input = new(format == "rtp" ? url : url.Replace("rtp:", "udp:"), Lossy);
        Programs.Ffmpeg("-readrate", 20, "-i", Clip.As("ts"), "-c", "copy", "-f", format, url + options);
        Reception received = AssertRepairable(input.Stop());
        Assert.All(received.Units, unit => Assert.Equal(0, unit.Info.Timestamp % Pictures.Step ?? 0));
    }

    [Theory]
    [InlineData("rtph264pay mtu=500 config-interval=-1 aggregate-mode=zero-latency")]
    [InlineData("mpegtsmux alignment=7")]
    [InlineData("mpegtsmux ! rtpmp2tpay")]
    public void GStreamer_is_received_through_loss(string packer)
    {
        int port = FreePort.Udp();
        using LiveInput input = new($"udp://127.0.0.1:{port}", Lossy);
        using ChildProcess sender = Programs.StartGStreamer(
            $"filesrc location={Clip.Mp4} ! qtdemux ! h264parse ! {packer} ! identity sleep-time=500 "
            + $"! udpsink sync=false host=127.0.0.1 port={port}");
        sender.WaitForExit().EnsureSuccess();
        AssertRepairable(input.Stop());
    }

    [Fact]
    public void Ffmpeg_sending_bare_h264_is_received_whole()
    {
        string url = $"udp://127.0.0.1:{FreePort.Udp()}";
        using LiveInput input = new(url);
        TestClip small = new(Sender.Drone);
        Programs.Ffmpeg("-readrate", 20, "-i", small.Mp4, "-c", "copy", "-f", "h264", $"{url}?pkt_size=1460");
        input.Stop().AssertWhole(Pictures.Of(small));
    }

    [Fact]
    public void Srtp_is_named()
    {
        int port = FreePort.Udp();
        using LiveInput input = new($"rtp://127.0.0.1:{port}");
        Programs.Ffmpeg(
            "-i", Clip.Mp4, "-c", "copy", "-f", "rtp", "-srtp_out_suite", "AES_CM_128_HMAC_SHA1_80", "-srtp_out_params",
            new string('A', 40),
            $"srtp://127.0.0.1:{port}?pkt_size=500");
        Assert.Contains("sends encrypted RTP (SRTP)", Assert.Throws<InputException>(input.End).Message);
    }

    [Fact]
    public void Silent_port_is_named_when_the_idle_timeout_passes()
    {
        string url = $"rtp://127.0.0.1:{FreePort.Udp()}";
        using LiveInput input = new(url, settings: Impatient);
        Assert.StartsWith($"Nothing has arrived at {url} in 0.2 s", Assert.Throws<InputException>(input.End).Message);
    }

    [Fact]
    public void Idle_timeout_ends_a_feed_that_has_stopped()
    {
        List<List<byte[]>> sent = Pictures.Make(10);
        Reception received = SendThenRun(Wire.Pack(sent).ToFeed().Datagrams);
        received.AssertWhole(sent);
        Assert.Contains("No video for 0.2 s", received.Log);
    }

    [Fact]
    public void Overflow_of_the_socket_buffer_is_counted_apart_and_names_the_sysctl()
    {
        List<RecordedDatagram> feed = Wire.Pack(Pictures.Make(10)).ToFeed().Datagrams;
        RecordedDatagram burst = feed[^1] with { Payload = new byte[60_000] };
        const int Count = 3 * UdpPort.WantedBufferBytes / 60_000;
        Reception received = SendThenRun([.. feed, .. Enumerable.Repeat(burst, Count)]);
        Assert.Equal(feed.Count + Count, received.Counters.PacketsReceived + received.Counters.PacketsDroppedByKernel);
        Assert.Contains("sysctl -w net.core.rmem_max=8388608", received.Log);
    }

    [Theory]
    [InlineData("rtp://127.0.0.1:{0}", "Cannot listen on UDP 127.0.0.1:{0}: the port is in use")]
    [InlineData("rtp://127.0.0.1", "needs a port from 1 to 65535")]
    [InlineData("udp://127.0.0.1:99999", "needs a port from 1 to 65535")]
    [InlineData("udp://127.0.0.1:{0}?fifo_size=9", "takes no options")]
    [InlineData("http://me:secret@127.0.0.1/", "Cannot receive http://***@127.0.0.1/: the input protocols are")]
    public void Wrong_url_is_refused_at_once(string url, string message)
    {
        using UdpPort taken = UdpPort.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        InputException error = Assert.Throws<InputException>(() => new LiveInput(url.Replace("{0}", $"{taken.Local.Port}")));
        Assert.Contains(message.Replace("{0}", $"{taken.Local.Port}"), error.Message);
    }

    private static Reception AssertRepairable(Reception received)
    {
        // In MPEG-TS, nothing shows that the very end is missing.
        received.Units.RemoveAt(received.Units.Count - 1);
        received.AssertNothingIsSpliced(Pictures.Of(Clip));
        Assert.InRange(received.Count, 25, Clip.Frames);
        return received;
    }

    /// <summary>Everything is in the socket's buffer before the source starts to read.</summary>
    private static Reception SendThenRun(List<RecordedDatagram> datagrams)
    {
        IPEndPoint target = new(IPAddress.Loopback, FreePort.Udp());
        Reception reception = new();
        using IMediaSource source = MediaSources.Open($"rtp://{target}", Impatient, reception, TimeProvider.System);
        using UdpClient sender = new(new IPEndPoint(IPAddress.Loopback, 0));
        datagrams.ForEach(datagram => sender.Send(datagram.Payload, target));
        source.Run(reception, CancellationToken.None);
        reception.Counters = source.Counters;
        return reception;
    }
}
