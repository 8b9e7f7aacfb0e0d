using StreamConceal.Codecs.Encoders;
using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Testing;
using static StreamConceal.Pipeline.Tests.Session.TestStream;

namespace StreamConceal.Pipeline.Tests.Outputs;

public sealed class CodecTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(true, null, null, "a.mp4", "h264")]
    [InlineData(true, OutputCodec.Same, null, "a.mp4", "hevc")]
    [InlineData(false, OutputCodec.Same, null, "a.mkv", "h264")]
    [InlineData(false, OutputCodec.H265, null, "a.m3u8", "hevc")]
    [InlineData(false, null, "libx265", "a.ts", "hevc")]
    [InlineData(false, null, null, "a.265", "hevc")]
    public void The_output_is_H264_unless_something_asks_for_more(
        bool isH265, OutputCodec? codec, string? encoder, string output, string expected)
    {
        TestClip clip = new() { IsH265 = isH265 };
        Run(new() { Input = clip.Mp4, Outputs = { folder[output] }, Codec = codec, Encoder = encoder });

        Assert.Equal(expected, Probe(folder[output], "v", "stream=codec_name")[0]);
        Assert.True(Y4mVideo.Decode(folder[output]).PsnrAgainst(clip.Decoded) > 31);
    }

    [Fact]
    public void Ten_bits_of_H265_pass_through_and_are_bridged_in_ten_bits()
    {
        TestClip clip = new() { IsH265 = true, IsDeep = true };
        Run(new()
        {
            Input = clip.ToRtp().Through("drop-frames=20").SaveAs(
            folder["in.pcap"]),
            Outputs = { folder["a.mkv"] },
            Passthrough = true
        });

        Assert.Equal(["yuv420p10le"], Probe(folder["a.mkv"], "v", "frame=pix_fmt").Distinct());
        AssertSame(clip.Decoded.Frames.TakeLast(15), Y4mVideo.Decode(folder["a.mkv"]).Frames.TakeLast(15));
    }

    [Theory]
    [InlineData(OutputCodec.H265, null, "a.264", "asks for H265 and a.264 for H264")]
    [InlineData(null, "h264_magic", "a.mp4", "not one of this build's encoders: libx264, libx265")]
    public void A_choice_that_cannot_be_met_is_refused(OutputCodec? codec, string? encoder, string output, string message) =>
        Assert.Contains(
        message, Assert.Single(StreamOptionsValidator.Validate(
            new() { Input = "a.pcap", Outputs = { output }, Codec = codec, Encoder = encoder })).Message);

    [Fact]
    public void A_hardware_encoder_works_or_names_the_device_that_it_lacks()
    {
        string[] hardware = [.. VideoEncoder.Available.Where(name => !name.StartsWith("lib", StringComparison.Ordinal))];

        Assert.Contains("h264_v4l2m2m", hardware);
        Assert.All(hardware, name =>
        {
            string output = folder[$"{name}.mkv"];
            Exception failure = Record.Exception(() =>
                Run(new() { Input = new TestClip().Mp4, Outputs = { output }, Encoder = name }));
            Assert.True(failure is null
                ? Y4mVideo.Decode(output).Frames.Count == 45
                : failure is CodecException && failure.Message.StartsWith($"{name} finds no /dev/", StringComparison.Ordinal)
                    && !File.Exists(output));
        });
    }
}
