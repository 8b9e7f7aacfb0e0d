using System.Net;
using System.Net.Sockets;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Cli.Tests.Impair;

public class ImpairNetworkTests
{
    [Fact]
    public void The_relay_passes_any_datagram_unchanged_and_in_order()
    {
        (int input, int output) = (FreePort.Udp(), FreePort.Udp());
        using UdpClient sender = Bind(FreePort.Udp()), receiver = Bind(output);
        using ChildProcess relay = Programs.StartCli("impair", $"udp://127.0.0.1:{input}", "-o", $"udp://127.0.0.1:{output}");
        relay.WaitForUdpPort(input);
        Random random = new(1);

        foreach (int size in (int[])[0, 1, 188, 1316, 9000, 60_000])
        {
            byte[][] batch = [.. Enumerable.Range(0, 2).Select(_ => random.GetItems<byte>([1, 2, 3, 4], size))];
            Array.ForEach(batch, payload => sender.Send(payload, Loopback(input)));
            Assert.Equal(batch, batch.Select(_ => Receive(receiver).Payload).ToArray());
        }

        Assert.Matches(@"Packets: +12 ", relay.Interrupt().EnsureSuccess().Error);
    }

    [Fact]
    public void Rtcp_goes_both_ways_even_when_all_media_is_lost()
    {
        (int input, int output) = (FreePort.Udp(), FreePort.Udp());
        using UdpClient sender = Bind(FreePort.Udp()), receiver = Bind(output + 1);
        using ChildProcess relay = Programs.StartCli(
            "impair", $"rtp://127.0.0.1:{input}", "-o", $"rtp://127.0.0.1:{output}", "--loss", "100%", "--delay", "5ms");
        relay.WaitForUdpPort(input + 1);
        byte[] report = [0x80, 200, 0, 6, .. new byte[24]];
        byte[] reply = [0x80, 201, 0, 1, 1, 2, 3, 4];

        sender.Send(report, Loopback(input + 1));
        (byte[] forwarded, IPEndPoint relayPort) = Receive(receiver);
        receiver.Send(reply, relayPort);
        (byte[] returned, IPEndPoint from) = Receive(sender);

        Assert.Equal(report, forwarded);
        Assert.Equal(reply, returned);
        Assert.Equal(Loopback(input + 1), from);
        relay.Terminate().EnsureSuccess();
    }

    [Fact]
    public void A_capture_is_sent_without_the_other_traffic_in_it()
    {
        using TempFolder folder = new();
        int port = FreePort.Udp();
        using UdpClient receiver = Bind(port);
        DatagramRecording feed = new TestClip { Frames = 5 }.ToRtp();
        byte[][] expected = [.. feed.Datagrams.Select(datagram => datagram.Payload)];
        feed.Datagrams.Insert(
            0, feed.Datagrams[0] with { Payload = [1, 2, 3], Destination = feed.Datagrams[0].Destination with { Port = 53 } });

        Programs.Cli("impair", feed.SaveAs(folder["a.pcap"]), "-o", $"udp://127.0.0.1:{port}").EnsureSuccess();

        Assert.Equal(expected, expected.Select(_ => Receive(receiver).Payload).ToArray());
    }

    [Fact]
    public void FFmpeg_plays_a_looped_video_from_the_SDP_bit_for_bit()
    {
        using TempFolder folder = new();
        TestClip clip = new() { Frames = 15 };
        using ChildProcess sender = Programs.StartCli(
            "impair", clip.Mp4, "-o", $"rtp://127.0.0.1:{FreePort.Udp()}", "--loop", "--sdp", folder["a.sdp"]);
        sender.WaitUntil(() => new FileInfo(folder["a.sdp"]) is { Exists: true, Length: > 0 }, "the SDP");

        Programs.Ffmpeg(
            "-protocol_whitelist", "file,udp,rtp", "-analyzeduration", 500_000, "-i", folder["a.sdp"],
            "-frames:v", 30, "-fps_mode", "passthrough", folder["a.y4m"]);

        Assert.Equal([.. clip.Decoded.Frames, .. clip.Decoded.Frames], Y4mVideo.Read(folder["a.y4m"]).Frames);
        sender.Interrupt().EnsureSuccess();
    }

    [Theory]
    [InlineData("udp://127.0.0.1", "udp://127.0.0.1")]
    [InlineData("rtp://127.0.0.1", "udp://localhost")]
    public void A_relay_to_its_own_port_is_refused(string input, string output)
    {
        int port = FreePort.Udp();

        ProcessResult result = Programs.Cli("impair", $"{input}:{port}", "-o", $"{output}:{port}");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("is the input", result.Error);
    }

    private static IPEndPoint Loopback(int port) => new(IPAddress.Loopback, port);

    private static UdpClient Bind(int port) =>
        new(Loopback(port)) { Client = { ReceiveTimeout = (int)Wait.Patience.TotalMilliseconds } };

    private static (byte[] Payload, IPEndPoint From) Receive(UdpClient socket)
    {
        IPEndPoint? from = null;
        return (socket.Receive(ref from), from);
    }
}
