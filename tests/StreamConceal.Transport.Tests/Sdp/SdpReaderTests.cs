using System.Text;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Sdp;

public class SdpReaderTests
{
    private const string Session = "v=0\no=- 0 0 IN IP4 192.0.2.1\ns=Gate\nc=IN IP4 239.1.2.3/16\nt=0 0\n";
    private const string Video = "m=video 5004 RTP/AVP 96\na=rtpmap:96 H264/90000\n"
        + "a=fmtp:96 packetization-mode=1; sprop-parameter-sets=Z0LAC9kCxOwEQAAAAwBAAAAPA8UKkg==,aMuMsg==\n";
    private const string Audio = "m=audio 5006 RTP/AVP 97\na=rtpmap:97 MPEG4-GENERIC/48000/2\n"
        + "a=fmtp:97 mode=AAC-hbr;sizelength=13;indexlength=3;indexdeltalength=3;config=1190\n";
    private const string Clean = Session + Video + Audio;

    private static readonly Dictionary<string, byte[]> Saved = new()
    {
        ["LF"] = Encoding.UTF8.GetBytes(Clean),
        ["CRLF"] = Encoding.UTF8.GetBytes(Clean.ReplaceLineEndings("\r\n")),
        ["CR"] = Encoding.UTF8.GetBytes(Clean.ReplaceLineEndings("\r")),
        ["byte-order mark"] = Encoding.UTF8.GetBytes($"\uFEFF{Video}c=IN IP4 239.1.2.3\n{Audio}"),
        ["UTF-16"] = Encoding.Unicode.GetBytes($"\uFEFF{Clean}"),
        ["UTF-16, big-endian"] = Encoding.BigEndianUnicode.GetBytes($"\uFEFF{Clean}"),
        ["UTF-16 without a mark"] = Encoding.Unicode.GetBytes(Clean),
        ["UTF-32"] = Encoding.UTF32.GetBytes($"\uFEFF{Clean}"),
        ["a code page"] = Encoding.Latin1.GetBytes(Clean.Replace("Gate", "Tür")),
        ["blank lines and indents"] = Encoding.UTF8.GetBytes("\n" + Clean.Replace("\n", " \t\n\n  ")),
        ["no last line break"] = Encoding.UTF8.GetBytes(Clean.TrimEnd()),
        ["audio first"] = Encoding.UTF8.GetBytes(Session + Audio + Video),
        ["FFmpeg's heading"] = Encoding.UTF8.GetBytes($"SDP:\n{Clean}"),
        ["letter case"] = Encoding.UTF8.GetBytes(
            Clean.Replace("H264", "h264").Replace("a=rtpmap", "A=RTPMAP").Replace("m=video", "M=Video")
                .Replace("sprop-p", "Sprop-P")),
        ["another codec first"] = Encoding.UTF8.GetBytes(Clean.Replace("AVP 96\n", "AVP 98 96\na=rtpmap:98 VP8/90000\n")),
    };

    public static TheoryData<string> Ways => [.. Saved.Keys];

    [Theory]
    [MemberData(nameof(Ways))]
    public void Sdp_as_people_save_it_gives_the_same_tracks(string way)
    {
        (VideoTrack video, AudioTrack? audio) = SdpReader.Read(Saved[way], "feed.sdp");
        Assert.Equal((96, "239.1.2.3", 5004, 5005), (video.PayloadType, video.Address, video.Port, video.RtcpPort));
        Assert.Equal([Pictures.Sps, Pictures.Pps], video.ParameterSets);
        Assert.Equal((97, 5006, 48_000, 2), (audio!.PayloadType, audio.Port, audio.Format.SampleRate, audio.Format.Channels));
    }

    [Theory]
    [InlineData("H264/", "H263/", "feed.sdp, line 6: the video is H263")]
    [InlineData("H264/", "VP8/", "feed.sdp, line 6: the video is VP8")]
    [InlineData("RTP/AVP 96", "UDP/TLS/RTP/SAVPF 96", "feed.sdp, line 6: the video is encrypted (SRTP)")]
    [InlineData("mode=1", "mode=2", "feed.sdp, line 6: the video uses interleaved packetization")]
    [InlineData("rtpmap:96", "rtpmap:99", "feed.sdp, line 6: payload type 96 has no line such as a=rtpmap:96 H264/90000")]
    [InlineData("m=video", "m=text", "feed.sdp: the session description has no m=video line")]
    public void Unusable_video_is_refused_with_its_cause_and_line(string from, string to, string message) =>
        Assert.StartsWith(message, Assert.Throws<InputException>(() => Read(Clean.Replace(from, to))).Message);

    [Fact]
    public void Sdp_past_the_size_limit_is_refused() =>
        Assert.EndsWith(
            "limit of 64 KiB", Assert.Throws<InputException>(() => Read(Clean.PadRight(InputLimits.SdpBytes + 1))).Message);

    [Theory]
    [InlineData("a=rtcp-mux", 5004)]
    [InlineData("a=rtcp:6000 IN IP4 192.0.2.7", 6000)]
    public void Rtcp_port_can_be_declared(string line, int port) => Assert.Equal(port, Read(Video + line).Video.RtcpPort);

    [Theory]
    [InlineData("a=range:npt=0-12.5\n", "", true)]
    [InlineData("", "a=range:npt=0-12.5\n", true)]
    [InlineData("", "a=range:npt=now-\n", false)]
    [InlineData("a=range:npt=0-0.000\n", "", false)]
    public void Range_with_an_end_marks_a_recording_at_either_level(string ofSession, string ofVideo, bool isRecording) =>
        Assert.Equal(isRecording, Read(Session + ofSession + Video + ofVideo).IsRecording);

    [Fact]
    public void Parameter_sets_are_those_of_the_payload_type_that_the_sender_chooses()
    {
        FeedDescription description =
            Read(Video.Replace("AVP 96", "AVP 98 96") + "a=rtpmap:98 H264/90000\na=fmtp:98 sprop-parameter-sets=aO48gA==");
        List<List<byte[]>> pictures = [.. Pictures.Make(3).Select(nals => nals[^2..])];

        Reception received = Reception.Of(Wire.Pack(pictures).ToFeed(), description: description);

        Assert.Equal([Pictures.Sps, Pictures.Pps, .. pictures[0]], received.Units[0].Nals);
    }

    [Fact]
    public void Our_own_sdp_gives_a_group_its_ttl() => Assert.Contains(
        "c=IN IP4 239.1.2.3/1\r\n", SdpText.Describe(new() { Destination = Wire.Address("239.1.2.3:5004") }, []));

    [Theory]
    [InlineData("m=audio 5006 RTP/AVP 97\na=rtpmap:97 G726-32/8000", "G726-32 audio")]
    [InlineData("m=audio 5006 RTP/AVP 0\nm=audio 5008 RTP/AVP 8", "PCMA audio")]
    [InlineData("m=audio 5006 RTP/SAVP 0", "PCMU audio")]
    [InlineData("m=application 5006 RTP/AVP 107\na=rtpmap:107 smpte336m/90000", "SMPTE336M application")]
    [InlineData("m=video 5006 RTP/AVP 26", "JPEG video")]
    public void Track_that_is_not_received_is_named(string lines, string name) =>
        Assert.Equal(name, Assert.Single(Read(Video + lines).LeftOut).Track);

    [Fact]
    public void Loudspeaker_of_a_camera_is_not_taken_for_its_microphone() =>
        Assert.Null(Read($"{Video}a=recvonly\n{Audio}a=sendonly").Audio);

    private static FeedDescription Read(string text) => SdpReader.Read(Encoding.UTF8.GetBytes(text), "feed.sdp");
}
