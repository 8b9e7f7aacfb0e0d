using System.Text.Json.Nodes;
using StreamConceal.Testing;

namespace StreamConceal.Corpus.Tests;

/// <summary>Small inputs that imitate other encoders and carriers.</summary>
public sealed class CaseTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [CorpusTheory]
    [InlineData("uneven-times.pcap", 0)]
    [InlineData("long-term-taint.pcap", 0)]
    [InlineData("long-term-idr.pcap", 1)]
    [InlineData("order-step-1.pcap", 1)]
    [InlineData("order-type-2.pcap", 2)]
    [InlineData("gaps-allowed.264", 1)]
    public void Each_frame_keeps_its_place_and_is_exact_unless_it_is_tainted(string name, int lost)
    {
        (Y4mVideo video, JsonNode report) = Repair($"encoders/{name}");
        Y4mVideo clean =
            Y4mVideo.Decode(SharedCorpus.PathOf($"cases/encoders/{Path.GetFileNameWithoutExtension(name)}.clean.264"));

        Assert.Equal((clean.Frames.Count, lost), (video.Frames.Count, (int)report["summary"]["framesLost"]));
        Assert.All(
            report["frames"].AsArray().Where(row => (double)row["taintedShare"] == 0).Select(row => (int)row["index"]),
            index => Assert.True(clean.Frames[index].SequenceEqual(video.Frames[index]), $"frame {index}"));
    }

    [CorpusTheory]
    [InlineData("feeds/timestamps-stuck.pcap", 120)]
    [InlineData("feeds/timestamps-step-back.pcap", 120)]
    [InlineData("feeds/ps-in-rtp.pcap", 60)]
    [InlineData("feeds/program-stream.mpg", 60)]
    [InlineData("feeds/pmt-packed.ts", 60)]
    [InlineData("feeds/pmt-shared-pid.ts", 60)]
    [InlineData("feeds/late-pmt.pcap", 60)]
    [InlineData("feeds/late-sps.pcap", 60)]
    [InlineData("feeds/ssrc-zero.pcap", 60)]
    [InlineData("feeds/count-audio.pcap", 60)]
    public void An_intact_feed_comes_out_whole_and_as_long_as_it_was(string name, int frames)
    {
        JsonNode summary = Repair(name).Report["summary"];

        Assert.Equal(frames, (int)summary["frames"]);
        Assert.All(["packetsLost", "packetsMalformed", "packetsForeign", "framesDamaged"], key =>
            Assert.Equal(0, (int)summary[key]));
        Assert.InRange(30 * (double)summary["durationSeconds"], 0.95 * frames, 1.05 * frames);
    }

    [CorpusFact]
    public void Each_packet_is_counted_once_for_what_it_was()
    {
        JsonNode late = Repair("feeds/count-late.pcap").Report["summary"],
            reordered = Repair("feeds/count-reordered.pcap").Report["summary"];

        Assert.Equal((323, 127), ((int)late["packetsSent"], (int)late["packetsLost"]));
        Assert.Equal((0, (int)reordered["packetsLate"]), ((int)reordered["packetsMalformed"], (int)reordered["packetsLost"]));
    }

    [CorpusTheory]
    [InlineData("vp8", "VP8")]
    [InlineData("vp9", "VP9")]
    [InlineData("av1", "AV1")]
    public void Another_codec_is_refused_by_name(string file, string name) =>
        Assert.Contains(name, Programs.Cli("repair", SharedCorpus.PathOf($"cases/feeds/{file}.pcap"), "-o", "null").Error);

    [CorpusFact]
    public void No_trail_grows_behind_a_figure_under_a_pan()
    {
        Y4mVideo clean = Y4mVideo.Decode(SharedCorpus.PathOf("cases/pictures/growing-stain.clean.264"));
        double Score(params object[] flags) =>
            (clean with { Frames = [Repair("pictures/growing-stain.pcap", flags).Video.Frames[55]] })
            .PsnrAgainst(clean with { Frames = [clean.Frames[55]] });

        Assert.True(Score() > Score("--method", "ffmpeg"));
    }

    private (Y4mVideo Video, JsonNode Report) Repair(string name, params object[] flags)
    {
        string path = SharedCorpus.PathOf($"cases/{name}"), sdp = Path.ChangeExtension(path, "sdp");
        ProcessResult run = Programs.Cli(
            ["repair", path, "-o", "-", "-y", "--report", folder["r.json"], .. File.Exists(sdp) ? ["--sdp", sdp] : flags]);
        return (Y4mVideo.Parse(run.EnsureSuccess().Output), JsonNode.Parse(File.ReadAllText(folder["r.json"])));
    }
}
