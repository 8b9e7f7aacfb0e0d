using StreamConceal.Testing;

namespace StreamConceal.Corpus.Tests;

/// <summary>Conformance streams and other encoders' bitstreams, against the system's FFmpeg.</summary>
public class BitstreamTests
{
    [CorpusFact]
    public void Each_stream_without_losses_decodes_to_the_same_frames_as_FFmpeg()
    {
        string[] all = Directory.GetFiles(SharedCorpus.PathOf("samples/h264"));
        string[] files = [.. all.Where(file => !file.Contains("_LOST", StringComparison.Ordinal))];

        Assert.InRange(files.Length, 20, 100);
        Assert.Empty(
            files.Where(file => !FrameSums.OfRepairer(file).SequenceEqual(FFmpegs(file))).Select(Path.GetFileName).ToArray());
    }

    [CorpusTheory]
    [InlineData("samples/h265", "wilson.pcap")]
    [InlineData("samples/real", "dvb-1080i-paff.ts")]
    public void Each_file_of_a_device_decodes_to_the_same_frames_as_FFmpeg(string folder, string withoutReference)
    {
        string[] files =
            [.. Directory.GetFiles(SharedCorpus.PathOf(folder)).Where(file => !file.EndsWith(".md", StringComparison.Ordinal))];

        Assert.InRange(files.Length, 8, 100);
        Assert.Empty(files.Select(Path.GetFileName).Zip(files)
            .Where(file => file.First != withoutReference
                && !FrameSums.OfRepairer(file.Second).SequenceEqual(Decodable(file.Second)))
            .Select(file => file.First).ToArray());

        // FFmpeg begins that one with a picture from before the first IDR, which it predicts from grey.
        static IEnumerable<string> Decodable(string file) =>
            FFmpegs(file).Skip(Path.GetFileName(file) == "broadcast-2160p.ts" ? 1 : 0);
    }

    [CorpusFact]
    public void A_real_capture_of_H265_decodes_to_the_same_frames_as_GStreamer()
    {
        string capture = SharedCorpus.PathOf("samples/h265/wilson.pcap");
        using TempFolder folder = new();
        using ChildProcess peer = Programs.StartGStreamer(
            $"filesrc location={capture} ! pcapparse ! "
            + "application/x-rtp,media=video,encoding-name=H265,clock-rate=90000,payload=104 ! "
            + $"rtph265depay ! video/x-h265,stream-format=byte-stream ! filesink location={folder["a.265"]}");
        peer.WaitForExit().EnsureSuccess();

        Assert.Equal(FFmpegs(folder["a.265"]), FrameSums.OfRepairer(capture));
    }

    [CorpusFact]
    public void A_frame_missing_from_a_file_is_found_by_its_number_and_concealed()
    {
        Y4mVideo Repair(string name) =>
            Y4mVideo.Parse(Programs.Cli("repair", SharedCorpus.PathOf($"samples/h264/{name}"), "-o", "-").EnsureSuccess().Output);

        Assert.InRange(Repair("BA_MW_D_P_LOST.264").PsnrAgainst(Repair("BA_MW_D.264")), 60, 99.9);
    }

    private static IEnumerable<string> FFmpegs(string file) =>
        Programs.Ffmpeg(
            [
                "-flags", "unaligned", "-noautorotate", .. file.Contains("/h264/", StringComparison.Ordinal)
                    ? ["-f", "h264"]
                    : (object[])[],
                "-i", file, "-an", "-autoscale", 0, "-fps_mode", "passthrough", "-f", "framemd5", "-",
            ])
            .OutputText.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Where(line => line[0] != '#')
            .Select(line => line.Split(',')[^1].Trim());
}
