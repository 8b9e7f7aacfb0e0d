using System.Text;
using StreamConceal.Impairment;
using StreamConceal.Impairment.Settings;
using StreamConceal.Impairment.Traces;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Fuzz;

/// <summary>Small, valid inputs for the fuzzer to start from: a folder of them for each target.</summary>
internal static class Seeds
{
    private const string Sdp = """
        v=0
        c=IN IP4 239.0.0.1/8
        a=range:npt=0-5
        a=control:*
        m=video 5004 RTP/AVPF 96 97 33
        a=rtpmap:96 H264/90000
        a=fmtp:96 packetization-mode=1;sprop-parameter-sets=Z0LAC9kCxOwEQAAAAwBAAAAPA8UKkg==,aMuMsg==
        a=rtcp-fb:* nack pli
        a=rtcp:9
        a=rtpmap:97 rtx/90000
        a=fmtp:97 apt=96
        a=control:rtsp://camera/1
        m=audio 5006 RTP/AVP 98 99 100 0
        a=rtpmap:98 MPEG4-GENERIC/48000/2
        a=fmtp:98 sizelength=13;indexlength=3;config=1190
        a=rtpmap:99 MP4A-LATM/16000
        a=fmtp:99 config=400028103fc0
        a=rtpmap:100 opus/48000/2
        """;

    public static void Write(string folder)
    {
        TestClip clip = new(Sender.Broadcast) { Width = 32, Height = 32, Frames = 6, HasAudio = true, X264 = "slices=2:crf=40" };
        DatagramRecording feed = clip.ToRtp(new RtpSenderSettings { MaxPayload = 60, Ssrc = 1 });
        feed.Datagrams.RemoveRange(2, Math.Max(0, feed.Datagrams.Count - 16));
        List<byte[]> packets =
            [.. feed.Datagrams.Select((datagram, i) => (byte[])[.. datagram.Payload[..2], 0, (byte)i, .. datagram.Payload[4..]])];
        byte[] report = Convert.FromHexString("80C8000600000001E00000000000000000000000000000000000000081CB000100000001");
        byte[] sound = Convert.FromHexString("80E20001000000000000000700200010000801020304");
        byte[] again = [0x80, 97, 0, 1, .. packets[6][4..11], 9, 0, 6, .. packets[6][12..]];
        byte[] script =
        [
            .. PacketScript.Write([.. packets[..6], packets[7], again, report]),
            .. PacketScript.Write([sound, [.. report[..7], 7, .. report[8..]], [.. sound[..3], 2, .. sound[4..]]], way: 2),
            .. PacketScript.Write(packets[8..]),
        ];
        byte[] transport = File.ReadAllBytes(clip.As("ts"));

        Save("rtp", [.. Enumerable.Range(0, 4).Select(extra => (byte[])[.. script, .. new byte[extra]]),
            PacketScript.Write(transport.Chunk(188))]);
        Save("rtcp", report);
        Save("recovery", [.. ((string[])["fec=2x4,loss=15%", "fec=ulp:2,loss=15%", "late=20%"]).Select(network => (byte[])
        [
            .. feed.Through(network).Datagrams.SelectMany(
                datagram => PacketScript.Write([datagram.Payload], way: (byte)(datagram.Destination.Port == 5004 ? 0 : 2))),
            .. PacketScript.Write(feed.Datagrams.Select(datagram => datagram.Payload), way: 3),
        ])]);
        TestClip h265 = new(Sender.Broadcast) { IsH265 = true, Width = 64, Height = 64, Frames = 6, X265 = "crf=45:slices=2" };
        byte[][] scripts =
        [
            PacketScript.Write(packets),
            PacketScript.Write(
                h265.ToRtp(new RtpSenderSettings { MaxPayload = 90 }).Datagrams.Select(datagram => datagram.Payload)),
        ];

        // The length chooses the codec.
        Save("depacketizer", [.. scripts.Select((bytes, codec) => (byte[])[.. bytes, .. new byte[(bytes.Length + codec) % 2]])]);
        Save("h265", File.ReadAllBytes(h265.AnnexB), [.. MadeUpH265.ParameterSets(longTerm: true), .. MadeUpH265.Idr]);
        Save("h264", File.ReadAllBytes(clip.AnnexB),
            File.ReadAllBytes((clip with { X264 = "interlaced=1:cqm=jvt:nal-hrd=vbr:crf=40" }).AnnexB));
        byte[] twoSessions = Encoding.UTF8.GetBytes(
            "a=group:FID 1 2\nm=video 5004 RTP/AVPF 96 98\na=rtpmap:* H264/90000\na=mid:1\n"
            + "m=video 5006 RTP/AVPF 97\na=rtpmap:97 rtx/90000\na=fmtp:97 apt=96\na=mid:2");
        Save("sdp", Encoding.UTF8.GetBytes(Sdp), Encoding.Unicode.GetBytes(Sdp.Replace("98 99", "99")), twoSessions);
        Save("rtsp", Encoding.UTF8.GetBytes(
            "RTSP/1.0 401 No\r\nCSeq: 1\r\nWWW-Authenticate: Digest realm=\"a\", nonce=\"b\", qop=\"auth\",\r\n"
            + " algorithm=MD5, opaque=c\r\n"
            + "WWW-Authenticate: Basic\r\n\r\n$\0\0\u0001x"
            + $"RTSP/1.0 200 OK\r\nContent-Base: rtsp://camera/\r\nContent-Length: {Sdp.Length}\r\n\r\n{Sdp}"
            + "RTSP/1.0 302 Moved\r\nLocation: rtsp://camera:1/b\r\nSession: 1;timeout=9\r\n"
            + "Transport: RTP/AVP;server_port=2-3\r\n\r\n"
            + "OPTIONS * RTSP/1.0\r\n\r\n"));
        Save("mpegts", transport);
        Save("mpegps", Programs.Ffmpeg("-i", clip.Mp4, "-an", "-c", "copy", "-f", "vob", "-").Output);
        Save("server", Encoding.UTF8.GetBytes(
            "DESCRIBE rtsp://h/gate RTSP/1.0\r\nCSeq: 1\r\n"
            + "Authorization: Digest username=\"a\", nonce=\"b\", uri=\"c\", response=\"d\"\r\n\r\n"
            + "SETUP rtsp://h/gate/trackID=0 RTSP/1.0\r\nCSeq: 2\r\n"
            + "Transport: RTP/AVP/TCP;interleaved=0-1,RTP/AVP;client_port=2-3\r\n\r\n"));
        Save("capture", Captures(feed));
        Save("trace", Trace(feed));

        void Save(string target, params byte[][] inputs)
        {
            foreach ((int index, byte[] input) in inputs.Index())
            {
                File.WriteAllBytes(
                    Path.Combine(Directory.CreateDirectory(Path.Combine(folder, target)).FullName, $"{index}"), input);
            }
        }
    }

    private static byte[][] Captures(DatagramRecording feed)
    {
        using TempFolder temp = new();
        ChildProcess.Run("editcap", "-F", "pcapng", feed.SaveAs(temp["a.pcap"]), temp["a.pcapng"]).EnsureSuccess();
        byte[] fragmentedIPv6 = Convert.FromHexString(
            "A1B2C3D4000200040000000000000000000000000000006500000000000000000000003800000038"
            + $"6000000000102C40{new string('0', 64)}11000001000000010001000200100000");
        return [File.ReadAllBytes(temp["a.pcap"]), File.ReadAllBytes(temp["a.pcapng"]), fragmentedIPv6,
            ChildProcess.Run("gzip", "-c", temp["a.pcap"]).Output];
    }

    private static byte[] Trace(DatagramRecording feed)
    {
        using StringWriter text = new();
        feed.Replay(
            new Impairer(ImpairmentSettings.Parse("loss=30%,seed=1"), new DatagramRecording()) { Trace = new TraceWriter(text) });
        return Encoding.UTF8.GetBytes(text.ToString());
    }
}
