using System.Text;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs.Files;
using StreamConceal.Testing;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sockets;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Audio;

public sealed class AudioSyncTests(AudioSyncTests.Minute minute) : IClassFixture<AudioSyncTests.Minute>
{
    [Fact]
    public void Aac_in_mpeg_ts_stays_within_a_frame_over_a_minute_of_loss()
    {
        Programs.Ffmpeg("-i", minute.Path, "-c", "copy", minute.Folder["minute.ts"]);
        AssertInStep(Reception.Of(Wire.Chop(File.ReadAllBytes(minute.Folder["minute.ts"]), 1316).Through("loss=5%")));
    }

    [Fact]
    public void Aac_in_rtp_from_ffmpeg_does_not_drift_over_a_minute_of_loss()
    {
        // FFmpeg's reports take the start of each muxer for time zero, so its own error depends on the machine's load.
        Reception received = FromFfmpeg(minute.Path, ["-c:a", "copy"], "loss=5%");
        AssertInStep(received, tolerance: 3 * AccessUnit.ClockRate);
        Assert.Equal(0, Assert.Single(received.Formats).Pictures);
    }

    [Theory]
    [InlineData("libopus", "Opus", 48_000)]
    [InlineData("pcm_mulaw", "MuLaw", 8000)]
    [InlineData("pcm_alaw", "ALaw", 8000)]
    [InlineData("aac", "Aac", 16_000, "-rtpflags", "latm")]
    public void Ffmpeg_audio_arrives_frame_for_frame(string encoder, string codec, int rate, params string[] options)
    {
        using TempFolder folder = new();
        Programs.Ffmpeg("-i", minute.Path, "-t", 6, "-c:v", "copy", "-c:a", encoder, "-ar", rate, folder["a.nut"]);
        byte[] sent = Programs.Ffmpeg("-i", folder["a.nut"], "-map", "0:a", "-c", "copy", "-f", "data", "-").Output;
        Reception received = FromFfmpeg(folder["a.nut"], ["-c:a", "copy", .. options], network: null);
        byte[] audio = [.. received.Audio.TakeLast(10).SelectMany(frame => frame.Frame)];
        Assert.Equal((codec, rate), (received.Formats[0].Format.Codec.ToString(), received.Formats[0].Format.SampleRate));
        Assert.True(audio.Length > 100 && sent.AsSpan().EndsWith(audio));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 36_000)]
    public void Sender_reports_put_audio_that_arrives_late_in_its_place(bool hasReports, long expectedError)
    {
        List<RecordedDatagram> feed =
            [.. Wire.Pack(Pictures.Make(1800, slices: 1, sliceLength: 20)).Concat(G711(3000).Later(0.4)).ToFeed()
            .Through("loss=5%").Datagrams];
        RecordedDatagram report =
            feed[0] with { Payload = Wire.SenderReport(0x1111_1111, 1000, 0), Destination = Wire.Address("192.0.2.9:5005") };
        RecordedDatagram audioReport =
            report with { Payload = Wire.SenderReport(7, 1002, 16_555), Destination = Wire.Address("192.0.2.9:5007") };
        Reception received =
            Reception.Of((hasReports ? [report, audioReport, .. feed] : feed).ToFeed(), description: Describe("0"));
        Assert.InRange(received.Audio.Count, 2700, 2950);
        Assert.All(received.Audio,
            frame => Assert.InRange(frame.Timestamp - (1800 * BitConverter.ToInt32(frame.Frame)) - expectedError, -2, 2));
    }

    [Fact]
    public void Reports_of_a_sender_without_a_clock_do_not_move_the_audio()
    {
        List<RecordedDatagram> feed = Wire.Pack(Pictures.Make(90)).Concat(G711(150).Later(0.01)).ToFeed().Datagrams;
        RecordedDatagram report = feed[0] with { Payload = Wire.SenderReport(0x1111_1111, 0, 90_000) };
        RecordedDatagram audioReport =
            feed[0] with { Payload = Wire.SenderReport(7, 0, 555), Destination = Wire.Address("192.0.2.9:5007") };

        Assert.Equal(TimesOf(feed), TimesOf([report, audioReport, .. feed]));

        static IEnumerable<long> TimesOf(List<RecordedDatagram> feed) =>
            Reception.Of(feed.ToFeed(), description: Describe("0")).Audio.Select(frame => frame.Timestamp);
    }

    [Fact]
    public void Audio_of_another_host_is_ignored() => Assert.Empty(Reception.Of(
        Wire.Pack(Pictures.Make(30)).Concat(G711(50).Select(packet => packet with { Source = Wire.Address("192.0.2.66:1") }))
            .ToFeed(),
        description: Describe("0")).Audio);

    [Fact]
    public void Aac_frames_are_split_from_one_packet_and_joined_from_several()
    {
        byte[][] payloads = [[0, 32, 0, 2 << 3, 0, 1 << 3, 1, 2, 3], [0, 16, 0, 3 << 3, 4, 5], [0, 16, 0, 3 << 3, 6]];
        IEnumerable<WirePacket> audio = G711(3).Select((packet, i) =>
            packet with { Payload = payloads[i], PayloadType = 97, Timestamp = i == 0 ? 0u : 2048 });
        Reception received = Reception.Of(
            Wire.Pack(Pictures.Make(9)).Concat(audio).ToFeed(),
            description: Describe("97\na=rtpmap:97 mpeg4-generic/48000\na=fmtp:97 config=1188"));
        Assert.Equal([[1, 2], [3], [4, 5, 6]], received.Audio.Select(frame => frame.Frame));
        Assert.Equal([0, 1920, 3840], received.Audio.Select(frame => frame.Timestamp));
    }

    /// <summary>Packets of 20 ms that hold their own number.</summary>
    private static IEnumerable<WirePacket> G711(int count) =>
        Enumerable.Range(0, count).Select(i => new WirePacket(BitConverter.GetBytes(i), 0)
        {
            PayloadType = 0,
            Ssrc = 7,
            Sequence = i,
            Timestamp = (uint)(555 + (160 * i)),
            Time = TimeSpan.FromMilliseconds(20 * i),
            Destination = Wire.Address("192.0.2.9:5006"),
        });

    private static FeedDescription Describe(string audio) =>
        SdpReader.Read(
            Encoding.ASCII.GetBytes($"m=video 5004 RTP/AVP 96\na=rtpmap:96 H264/90000\nm=audio 5006 RTP/AVP {audio}"), "test");

    /// <summary>
    /// FFmpeg sends everything to one port, far faster than real time; the recording is then played at the video's pace.
    /// </summary>
    private static Reception FromFfmpeg(string file, object[] audio, string? network)
    {
        using TempFolder folder = new();
        int port = FreePort.Udp();
        string url = $"rtp://127.0.0.1:{port}";
        using UdpListener listener = UdpListener.Open(url, null, NullLogger.Instance, TimeProvider.System);
        url += $"?rtcpport={port}";
        using ChildProcess ffmpeg = Programs.StartFfmpeg(
            ["-readrate", 60, "-i", file, "-sdp_file", folder["a.sdp"], "-an", "-c:v", "copy", "-f", "rtp", url, "-vn", .. audio,
                "-f", "rtp", url]);
        DatagramRecording feed = new();
        while (!ffmpeg.HasExited)
        {
            listener.Poll(feed, alsoWakeFor: null);
        }

        ffmpeg.WaitForExit().EnsureSuccess();
        listener.Drain(feed);
        int pictures = 0;
        feed = feed.Datagrams
            .Select(datagram =>
                datagram with { Time = (datagram.Payload[1] == 0x80 + 96 ? pictures++ : pictures) * TestFeed.FrameInterval })
            .ToList()
            .ToFeed();
        return Reception.Of(network is null ? feed : feed.Through(network), description: SdpReader.ReadFile(folder["a.sdp"]));
    }

    /// <summary>Knows each frame by its bytes, and compares the distance of sound from picture with that in the file.</summary>
    private void AssertInStep(Reception received, int tolerance = Pictures.Step)
    {
        List<long> video = [.. received.Units.Where(unit => unit.Info.Timestamp is not null && unit.Slices.Any())
            .Select(unit => unit.Info.Timestamp - minute.TimeOf(unit.Slices.Last())).OfType<long>()];
        List<long> audio = [.. received.Audio.Select(frame => frame.Timestamp - minute.TimeOf(frame.Frame)!.Value)];
        Assert.InRange(video.Count, 1400, 1799);
        Assert.InRange(audio.Count, 600, 930);
        Assert.Single(video.Distinct());
        Assert.All(audio, shift => Assert.InRange(shift - video[0], -tolerance, tolerance));
        Assert.InRange(audio[^1] - audio[audio.Count / 4], -Pictures.Step, Pictures.Step);
    }

    /// <summary>A minute of noise in sound and picture, so that no two frames are alike.</summary>
    public sealed class Minute : IDisposable
    {
        private readonly Dictionary<string, long> times = [];

        public Minute()
        {
            Programs.Ffmpeg(
                "-f", "lavfi", "-i", "color=gray:32x32:30:60,noise=alls=60:allf=t", "-f", "lavfi", "-i",
                "anoisesrc=d=60:r=16000:seed=1",
                "-c:v", "libx264", "-preset", "ultrafast", "-g", 30, "-c:a", "aac", "-aac_coder", "fast", "-b:a", "16k", Path);
            using CodedFileReader file = CodedFileReader.Open(Path);
            while (file.Read(out FilePacket packet))
            {
                times[Convert.ToBase64String(packet.IsAudio ? packet.Data : Reception.Split(packet.Data)[^1])] =
                    packet.Timestamp!.Value;
            }
        }

        public TempFolder Folder { get; } = new();

        public string Path => Folder["minute.mp4"];

        public long? TimeOf(byte[] frame) => times.TryGetValue(Convert.ToBase64String(frame), out long time) ? time : null;

        public void Dispose() => Folder.Dispose();
    }
}
