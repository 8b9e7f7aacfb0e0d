using System.Net;
using System.Net.Sockets;
using System.Text;
using StreamConceal.Testing;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Rtsp;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Rtp;

/// <summary>The two ways of multiplexing in RFC 4588, and how each is tied to its video.</summary>
public sealed class RetransmissionTests : IDisposable
{
    private const string Video = "a=rtpmap:96 H264/90000\n";
    private const string Rtx = "a=rtpmap:97 rtx/90000\na=fmtp:97 apt=96;rtx-time=3000\n";
    private const string OneSession = $"m=video 5004 RTP/AVPF 96 97\n{Video}{Rtx}";
    private const string TwoSessions = $"m=video 5004 RTP/AVPF 96\n{Video}m=video 5006 RTP/AVPF 97\n{Rtx}";

    private static readonly List<List<byte[]>> Sent = Pictures.Make(40);

    // These numbers start with the byte of a slice's header.
    private static readonly List<WirePacket> Clean = Wire.Pack(Sent).Numbered(0x4100);
    private static readonly WirePacket[] Lost = [.. Clean.Where((_, i) => i % 6 == 4)];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(OneSession, 97)]
    [InlineData($"{OneSession}m=audio 5008 RTP/AVP 97\na=rtpmap:97 opus/48000/2", 97)]
    [InlineData($"m=video 5004 RTP/AVPF 98 96 99 97\na=rtpmap:98 H264/90000\n{Video}{Rtx}", 97)]
    [InlineData($"m=video 0 RTP/AVPF 96 97\n{Video}{Rtx}", 97)]
    [InlineData(TwoSessions, 97)]
    [InlineData($"m=video 5004 RTP/AVPF 96\n{Video}m=video 5006 RTP/AVPF 96\na=rtpmap:96 rtx/90000\na=fmtp:96 apt=96", 96)]
    public void Capture_is_mended_by_the_retransmissions_that_its_sdp_describes(string sdp, int payloadType)
    {
        File.WriteAllText(folder["a.sdp"], sdp);
        string capture = Clean.Except(Lost)
            .Concat(Lost.Select(packet => Again(packet, sdp) with { PayloadType = payloadType }))
            .ToFeed().SaveAs(folder["a.pcap"]);

        Reception received = Reception.OfFile(capture, new InputSettings { SdpFile = folder["a.sdp"] });

        received.AssertWhole(Sent);
        Assert.Equal(Lost.Length, received.Counters.PacketsRecovered);
    }

    [Theory]
    [InlineData(OneSession)]
    [InlineData(TwoSessions)]
    public void Retransmissions_of_a_second_sender_on_the_same_host_are_not_taken(string sdp)
    {
        IEnumerable<WirePacket> foreign =
            Lost.Select(packet => Again(packet, sdp) with { Source = Wire.Address("192.0.2.1:4444"), Ssrc = 5 });

        Reception received = Reception.Of(Clean.Except(Lost).Concat(foreign).ToFeed(), description: Read(sdp));

        Assert.Equal((0, Lost.Length), (received.Counters.PacketsRecovered, received.Counters.PacketsForeign));
    }

    [Fact]
    public void Of_several_sessions_the_one_in_the_videos_group_is_taken() => Assert.Equal(
        5010,
        Read($"a=group:FID 1 4\na=group:FID 3 2\nm=video 5004 RTP/AVPF 96\n{Video}a=mid:1\n"
            + $"m=video 5006 RTP/AVPF 97\n{Rtx}a=mid:2\nm=video 5010 RTP/AVPF 97\n{Rtx}a=mid:4").Retransmissions!.Port);

    [Fact]
    public void Session_of_retransmissions_is_listened_to()
    {
        (int video, int rtx) = (FreePort.Udp(), FreePort.Udp());
        File.WriteAllText(
            folder["a.sdp"],
            $"c=IN IP4 127.0.0.1\nm=video {video} RTP/AVPF 96\na=rtcp-mux\n{Video}m=video {rtx} RTP/AVPF 97\n{Rtx}");
        using LiveInput input = new(folder["a.sdp"], settings: new InputSettings { Latency = Wait.Patience });
        using UdpClient sender = new(new IPEndPoint(IPAddress.Loopback, 0));
        sender.Client.ReceiveTimeout = (int)Wait.Patience.TotalMilliseconds;

        Clean[..12].Except(Lost[..1]).ToList().ForEach(packet => Send(packet, video));
        byte[] request = new byte[512];
        Wait.Until(() => sender.Client.Receive(request) > 61 && request[61] == 205, "a NACK");
        Send(Again(Lost[0], TwoSessions), rtx);

        Assert.Equal(0, input.Until(received => received.Counters.PacketsRecovered == 1).Stop().Counters.PacketsLost);

        void Send(WirePacket packet, int port) =>
            sender.Send(packet.ToDatagram().Payload, new IPEndPoint(IPAddress.Loopback, port));
    }

    [Fact]
    public void Rtsp_sets_the_session_of_retransmissions_up_too()
    {
        using ScriptedServer server = new((request, _) =>
            request.StartsWith("DESCRIBE", StringComparison.Ordinal)
                ? ScriptedServer.Body($"{ScriptedServer.Sdp}m=video 0 RTP/AVPF 97\n{Rtx}a=control:again\n")
            : request.Contains("/again ") ? "200 OK\r\nSession: abc\r\n\r\n"
            : null);
        using LiveInput input = new(server.Url, settings: new InputSettings { RtspTransport = RtspTransport.Tcp });

        input.Until(received => received.Count == 10).Stop().AssertWhole(ScriptedServer.Sent);

        Assert.Single(server.Requests, request => request.Contains("/again ") && request.Contains("AVPF/TCP;unicast"));
    }

    private static FeedDescription Read(string sdp) => SdpReader.Read(Encoding.ASCII.GetBytes(sdp), "test");

    private static WirePacket Again(WirePacket packet, string sdp) => sdp.Contains("5006")
        ? packet.Again(0.02) with { Ssrc = packet.Ssrc, Destination = Wire.Address("192.0.2.9:5006") }
        : packet.Again(0.02);
}
