using System.Text;
using StreamConceal.Testing;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Rtcp;

public sealed class FeedbackTests : IRtcpRoute
{
    private const string Offers = "a=rtcp-fb:96 nack\na=rtcp-fb:* nack pli\na=rtpmap:97 rtx/90000\na=fmtp:97 apt=96";

    private static readonly List<List<byte[]>> Sent = Pictures.Make(300);
    private static readonly List<WirePacket> Clean = Wire.Pack(Sent);

    private readonly DatagramRecording sent = new();
    private readonly Reception reception = new();

    int? IRtcpRoute.RemotePort => null;

    [Fact]
    public void Wireshark_reads_our_report_and_requests_as_meant()
    {
        FeedReceiver receiver = Receiver(Offers, new InputSettings { RepairWindow = TimeSpan.Zero });
        receiver.Take(Clean[0].ToDatagram() with
        {
            Payload = Wire.SenderReport(Clean[0].Ssrc, 5, 0),
            Source = Wire.Address("192.0.2.1:777"),
        });
        receiver.Take(Clean[..60].Where(packet => packet.Sequence is not (1020 or 1021 or 1023)));
        receiver.Complete();
        string[] fields = ["udp.dstport", "rtcp.pt", "rtcp.rtpfb.nack_pid", "rtcp.psfb.fmt", "rtcp.ssrc.cum_nr", "rtcp.ssrc.lsr",
            "_ws.malformed"];
        using TempFolder folder = new();
        string[] rows = ChildProcess
            .Run("tshark", ["-r", sent.SaveAs(folder["a.pcap"]), "-d", "udp.port==777,rtcp", "-T", "fields",
                .. fields.Select(name => $"-e{name}")])
            .EnsureSuccess().OutputText.TrimEnd('\n').Split('\n');
        Assert.Equal(
            [
                "777\t201,202,205\t1020,1021\t\t2\t327680\t",
                "777\t201,202,205\t1023\t\t3\t327680\t",
                "777\t201,202,205\t1020,1021,1023\t\t3\t327680\t",
                "777\t201,202,206\t\t1\t3\t327680\t",
                "777\t201,202,203\t\t\t3\t327680\t",
            ],
            rows);
    }

    [Fact]
    public void Retransmission_in_time_mends_the_gap_and_a_late_one_revises_the_pictures()
    {
        Clean.Except([Clean[30], Clean[90]]).Concat([Clean[30].Again(0.04), Clean[90].Again(0.2)])
            .ToFeed().Replay(Receiver(Offers));
        Assert.Equal((1, 1), (reception.Counters.PacketsRecovered, reception.Counters.PacketsLost));
        Assert.Equal(Sent[..10], reception.Units[..10].Select(unit => unit.Nals));
        Assert.Equal(Sent, reception.Revised.Select(unit => unit.Nals));
    }

    [Fact]
    public void Round_trip_of_four_latencies_is_used_with_one_request_a_packet_and_no_more_keyframes()
    {
        WirePacket[] lost = [.. Clean.Where((_, i) => i % 62 == 28)];

        Clean.Except(lost).Concat(lost.Select(packet => packet.Again(0.2))).ToFeed().Replay(Receiver(Offers));

        // Until the first answer, requests are repeated and a keyframe is asked for.
        Assert.Equal((lost.Length, 1), (reception.Counters.PacketsUsedLate, Count(RtcpType.PayloadFeedback)));
        Assert.InRange(Count(RtcpType.TransportFeedback), lost.Length, lost.Length + 3);
        Assert.Equal(Sent, reception.Revised.Select(unit => unit.Nals));
    }

    [Fact]
    public void Packet_is_asked_for_until_an_answer_would_miss_the_window_and_then_a_keyframe()
    {
        FeedReceiver receiver = Receiver(Offers);
        receiver.Take(Clean[..600].Except([Clean[28]]).Append(Clean[28].Again(0.2)).ToFeed().Datagrams);
        sent.Datagrams.Clear();

        receiver.Take(Clean[600..].Except([Clean[648]]));

        // At once and then every 250 ms, up to 850 ms.
        Assert.Equal((4, 1), (Count(RtcpType.TransportFeedback), Count(RtcpType.PayloadFeedback)));
    }

    [Fact]
    public void Request_is_not_repeated_before_a_round_trip_has_passed()
    {
        WirePacket[] lost = [.. Clean.Where((_, i) => i % 62 == 28)];

        Clean.Except(lost).Concat(lost.Select(packet => packet.Again(0.04))).ToFeed().Replay(Receiver(Offers));

        // Only the first gap, before the round trip is known, is asked for again.
        Assert.Equal(lost.Length, reception.Counters.PacketsRecovered);
        Assert.InRange(Count(RtcpType.TransportFeedback), lost.Length, lost.Length + 2);
    }

    [Fact]
    public void Sender_that_has_said_goodbye_is_asked_for_nothing()
    {
        FeedReceiver receiver = Receiver(Offers);
        receiver.Take(Clean[..30]);
        receiver.Take(Clean[29].ToDatagram() with { Payload = [0x81, 203, 0, 1, .. Wire.Bytes(Clean[0].Ssrc, 4)] });
        receiver.Take(Clean[31..60]);

        Assert.Equal((1, 0), (reception.Counters.PacketsLost, sent.Datagrams.Count));
    }

    [Fact]
    public void Requests_follow_a_sender_whose_address_a_router_changes()
    {
        Receiver(Offers).Take(Clean.Except([Clean[600]])
            .Select(packet => packet.Picture < 20 ? packet : packet with { Source = Wire.Address("192.0.2.2:6000") }));

        Assert.Equal(Wire.Address("192.0.2.2:6001"), sent.Datagrams[^1].Destination);
    }

    [Fact]
    public void Keyframes_are_asked_for_at_most_once_a_second()
    {
        Receiver("a=rtcp-fb:96 nack pli").Take(Clean.Where((_, i) => i % 20 != 19));
        Assert.Equal(10, Count(RtcpType.PayloadFeedback));
        Assert.Equal(0, Count(RtcpType.TransportFeedback));
        Assert.All(sent.Datagrams, datagram => Assert.Equal(Wire.Address("192.0.2.1:4001"), datagram.Destination));
    }

    [Fact]
    public void Keyframe_is_asked_for_on_joining_between_two()
    {
        Receiver(Offers).Take(Clean[20..21]);
        Assert.Equal(1, Count(RtcpType.PayloadFeedback));
    }

    [Fact]
    public void Sender_that_sends_reports_gets_reports_and_no_requests()
    {
        FeedReceiver receiver = Receiver("");
        receiver.Take(Clean[0].ToDatagram() with { Payload = Wire.SenderReport(Clean[0].Ssrc, 5, 0) });
        receiver.Take(Wire.Pack(Pictures.Make(450)).Where((_, i) => i % 4 != 3));
        Assert.InRange(sent.Datagrams.Count, 2, 6);
        Assert.All(sent.Datagrams, report => Assert.InRange(report.Payload[12], 62, 66));
        Assert.Equal(0, Count(RtcpType.PayloadFeedback) + Count(RtcpType.TransportFeedback));
    }

    [Fact]
    public void Sender_that_wants_fewer_reports_gets_fewer()
    {
        Receiver("a=rtcp-fb:96 nack\na=rtcp-fb:* trr-int 60000")
            .Take(Wire.Pack(Pictures.Make(2700, slices: 1, sliceLength: 20)));

        Assert.InRange(sent.Datagrams.Count, 1, 3);
    }

    [Fact]
    public void Nothing_is_sent_unasked_or_to_another_host()
    {
        FeedReceiver receiver = Receiver("");
        receiver.Take(Clean[0].ToDatagram() with
        {
            Payload = Wire.SenderReport(Clean[0].Ssrc, 5, 0),
            Source = Wire.Address("192.0.2.66:53"),
        });
        Clean.ToFeed().Replay(receiver);
        Assert.Empty(sent.Datagrams);
    }

    void IRtcpRoute.Send(ReadOnlySpan<byte> packet, UdpAddress destination) =>
        sent.OnDatagram(new Datagram(packet, default, Wire.Address("192.0.2.9:5005"), destination));

    /// <summary>The third packet of the compound follows a report of 32 bytes and a name of 28.</summary>
    private int Count(RtcpType type) => sent.Datagrams.Count(datagram => datagram.Payload.ElementAtOrDefault(61) == (byte)type);

    private FeedReceiver Receiver(string attributes, InputSettings? settings = null) => reception.NewReceiver(
        settings,
        description: SdpReader.Read(
            Encoding.ASCII.GetBytes($"m=video 5004 RTP/AVPF 96 97\na=rtpmap:96 H264/90000\n{attributes}"), "test"), route: this);
}
