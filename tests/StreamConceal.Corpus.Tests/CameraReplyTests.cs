using System.Text;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Corpus.Tests;

/// <summary>Replies to DESCRIBE from real cameras.</summary>
public class CameraReplyTests
{
    [CorpusTheory]
    [InlineData("anpviz_sdp", 96, "/live/trackID=1", "Aac 16000")]
    [InlineData("bunny_describe", 97, "/vod/mp4:BigBuckBunny_115k.mov/trackID=2", "Aac 12000")]
    [InlineData("dahua_describe_h264_aac_onvif", 96, "&unicast=true&proto=Onvif/trackID=0", "Aac 48000")]
    [InlineData("foscam_describe", 96, ":65534/videoMain/track1", "MuLaw 8000")]
    [InlineData("geovision_sdp", 105, "rtsp://127.0.0.1/media/video1/video", null)]
    [InlineData("gw_main_describe", 96, "subtype=0&unicast=true&proto=Onvif/video", "MuLaw 8000")]
    [InlineData("gw_sub_describe", 96, "subtype=1&unicast=true&proto=Onvif/video", null)]
    [InlineData("h264dvr_describe", 96, ":554/camera/trackID=3", "ALaw 8000")]
    [InlineData("hikvision_describe", 96, ":554/Streaming/Channels/101/trackID=1?transportmode=unicast&profile=Profile_1", null)]
    [InlineData("ipcam_describe", 96, "/live/trackID=1", null)]
    [InlineData("macrovideo_describe", 96, "/live/track1", null)]
    [InlineData("missing_content_type_describe", 96, "/live/streamid=0", "Aac 48000")]
    [InlineData("reolink_describe", 96, "/h264Preview_01_main/trackID=1", "Aac 16000")]
    [InlineData("reolink_describe_control_first", 96, "/h264Preview_01_main/trackID=1", "Aac 16000")]
    [InlineData("ubiquiti_sdp", 97, "/live/trackID=2", "Aac 48000")]
    [InlineData("vstarcam_describe", 96, "/track0", "ALaw 8000")]
    public void Reply_gives_the_right_tracks(string sample, int payloadType, string url, string? audio)
    {
        RtspPresentation presentation = Read(sample);
        (VideoTrack video, AudioTrack? sound) = presentation.Description;
        Assert.Equal(
            (payloadType, audio), (video.PayloadType, sound is null ? null : $"{sound.Format.Codec} {sound.Format.SampleRate}"));
        Assert.EndsWith(url, presentation.UrlOf(video));
        Assert.Equal(sample == "bunny_describe", presentation.Description.IsRecording);
        Assert.Equal([7, 8], video.ParameterSets.Select(set => set[0] & 31));
    }

    [CorpusTheory]
    [InlineData("anjvision_describe")]
    [InlineData("dahua_describe_h265_pcma")]
    [InlineData("tplink_sdp")]
    public void H265_camera_is_known_by_its_description(string sample) =>
        Assert.Equal(VideoCodec.H265, Read(sample).Description.Video.Codec);

    private static RtspPresentation Read(string sample)
    {
        byte[] bytes = File.ReadAllBytes(SharedCorpus.PathOf($"samples/rtsp/{sample}.txt"));
        if (sample.EndsWith("_sdp", StringComparison.Ordinal))
        {
            bytes = [.. Encoding.ASCII.GetBytes($"RTSP/1.0 200 OK\r\nContent-Length: {bytes.Length}\r\n\r\n"), .. bytes];
        }

        RtspFramer framer = new();
        bytes.CopyTo(framer.GetSpace());
        framer.Advance(bytes.Length);
        return RtspPresentation.Read(framer.ReadMessage()!, RtspUrl.Parse("rtsp://127.0.0.1/live"));
    }
}
