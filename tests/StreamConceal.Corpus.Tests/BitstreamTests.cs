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

    [CorpusFact]
    public void A_frame_missing_from_a_file_is_found_by_its_number_and_concealed()
    {
        Y4mVideo Repair(string name) =>
            Y4mVideo.Parse(Programs.Cli("repair", SharedCorpus.PathOf($"samples/h264/{name}"), "-o", "-").EnsureSuccess().Output);

        Assert.InRange(Repair("BA_MW_D_P_LOST.264").PsnrAgainst(Repair("BA_MW_D.264")), 60, 99.9);
    }

    private static IEnumerable<string> FFmpegs(string file) =>
        Programs.Ffmpeg(
            "-flags", "unaligned", "-f", "h264", "-i", file, "-autoscale", 0, "-fps_mode", "passthrough", "-f", "framemd5", "-")
            .OutputText.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Where(line => line[0] != '#')
            .Select(line => line.Split(',')[^1].Trim());
}
