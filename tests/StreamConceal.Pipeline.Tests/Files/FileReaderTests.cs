using StreamConceal.Codecs;
using StreamConceal.Codecs.Files;
using StreamConceal.Codecs.Native;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream.H264;

namespace StreamConceal.Pipeline.Tests.Files;

public sealed class FileReaderTests : IDisposable
{
    private static readonly TestClip Clip = new(Sender.Broadcast) { HasAudio = true, X264 = "repeat-headers=0" };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("mp4")]
    [InlineData("mkv")]
    [InlineData("ts")]
    public void Packets_are_the_files_own_bitstream_with_its_times_and_its_audio(string container)
    {
        using CodedFileReader file = CodedFileReader.Open(Clip.As(container));

        (List<byte[]> pictures, List<long> times, int audioFrames) = ReadAll(file);

        File.WriteAllBytes(folder["a.h264"], [.. pictures.SelectMany(picture => picture)]);
        Assert.Equal(Clip.Decoded.Frames, Y4mVideo.Decode(folder["a.h264"]).Frames);
        Assert.Equal(Enumerable.Range(0, Clip.Frames), times.Order().Select(time => (int)Math.Round((time - times[0]) / 3000.0)));
        Assert.Equal(("aac", 48_000, 1), (file.Audio!.Codec, file.Audio.SampleRate, file.Audio.Channels));
        Assert.InRange(audioFrames, 70, 73);
    }

    [Fact]
    public void A_file_that_ends_within_a_picture_gives_what_is_there_marked_as_cut()
    {
        Programs.Ffmpeg("-i", Clip.Mp4, "-an", "-c", "copy", "-movflags", "faststart", folder["a.mp4"]);
        File.WriteAllBytes(folder["a.mp4"], File.ReadAllBytes(folder["a.mp4"])[..^20]);
        using CodedFileReader file = CodedFileReader.Open(folder["a.mp4"]);

        List<byte[]> pictures = ReadAll(file).Pictures;

        Assert.Equal(Clip.Frames, pictures.Count);
        Assert.Equal([Clip.Frames - 1], pictures.Index().Where(p => new NalHeader(p.Item[4]).IsCut).Select(p => p.Index));
    }

    [Fact]
    public void Frames_equal_FFmpegs_from_a_container_and_from_raw_samples()
    {
        File.WriteAllBytes(folder["a.yuv"], [.. Clip.Decoded.Frames.SelectMany(frame => frame)]);

        Assert.Equal(Clip.Decoded.Frames, ReadFrames(Clip.Mp4));
        Assert.Equal(Clip.Decoded.Frames, ReadFrames(folder["a.yuv"], (Clip.Width, Clip.Height)));
    }

    [Fact]
    public void Another_codec_and_layout_is_converted_for_frames_and_refused_for_packets()
    {
        Programs.Ffmpeg("-i", Clip.Mp4, "-an", "-c:v", "mpeg2video", "-q:v", 1, "-pix_fmt", "yuv422p", folder["a.mkv"]);

        Assert.InRange((Clip.Decoded with { Frames = ReadFrames(folder["a.mkv"]) }).PsnrAgainst(Clip.Decoded), 38, 99);
        Assert.Contains(
            "is mpeg2video, not H.264", Assert.Throws<CodecException>(() => CodedFileReader.Open(folder["a.mkv"])).Message);
    }

    [Fact]
    public void A_file_that_is_no_video_is_named_in_the_error()
    {
        File.WriteAllText(folder["a.mp4"], "not a video");

        Assert.Contains(folder["a.mp4"], Assert.Throws<CodecException>(() => new FrameFileReader(folder["a.mp4"])).Message);
    }

    private static (List<byte[]> Pictures, List<long> Times, int AudioFrames) ReadAll(CodedFileReader file)
    {
        (List<byte[]> pictures, List<long> times, int audioFrames) = ([], [], 0);
        while (file.Read(out FilePacket packet))
        {
            if (packet.IsAudio)
            {
                audioFrames++;
                continue;
            }

            pictures.Add(packet.Data.ToArray());
            times.Add(packet.Timestamp!.Value);
        }

        return (pictures, times, audioFrames);
    }

    private static List<byte[]> ReadFrames(string path, (int, int)? rawSize = null)
    {
        using FrameFileReader file = new(path, rawSize);
        using VideoFrame frame = new();
        List<byte[]> frames = [];
        while (file.Read(frame))
        {
            frames.Add(Y4mVideo.SamplesOf(frame.Picture));
        }

        return frames;
    }
}
