using StreamConceal.Evaluation.Feeds;
using StreamConceal.Evaluation.Reports;
using StreamConceal.Impairment.Settings;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Testing;

namespace StreamConceal.Evaluation.Tests.Feeds;

public class FeedExperimentTests
{
    private const int Frames = 20;

    public static TheoryData<string> Senders => [.. FeedSender.All.Select(sender => sender.Name)];

    [Theory]
    [MemberData(nameof(Senders))]
    public void Without_loss_every_method_scores_the_clean_picture(string sender)
    {
        ClipResult result = Run(sender, "loss=0%");

        Assert.Equal(["clean", "ffmpeg", "paper", "adaptive"], result.Results.Select(row => (string)row["method"]));
        Assert.All(result.Charts[0].Series, series => Assert.Equal(result.Charts[0].Series[0].Values, series.Values));

        // The clip pans, so a frame held against its neighbour's original would score far lower.
        Assert.All(result.Charts[0].Series[0].Values, psnr => Assert.InRange(psnr, 27, 59));
    }

    [Fact]
    public void A_lost_frame_costs_nothing_before_it_and_shows_in_its_own_place()
    {
        // The network starts counting after the frame that is spared.
        ClipResult result = Run("camera", "drop-frames=7");

        Assert.All(result.Charts[0].Series.Skip(1), series =>
        {
            IReadOnlyList<double> gain = series.Over(result.Charts[0].Series[0]).Values;
            Assert.Equal(new double[8], gain.Take(8));
            Assert.True(gain[8] < 0);
        });
        Assert.Equal(8, Assert.Single(result.WorstFrames).Index);
        Assert.Equal(
            ["original", "damaged", "FFmpeg", "adaptive"],
            result.WorstFrames[0].Stills.Select(still => still.Caption.Split(',')[0]));
    }

    [Theory]
    [MemberData(nameof(Senders))]
    public void Even_total_loss_is_scored_over_every_frame(string sender) =>
        Assert.All(Run(sender, "loss=100%").Charts[0].Series, series => Assert.Equal(Frames, series.Values.Count));

    private static ClipResult Run(string sender, string network) =>
        new FeedExperiment(
            FeedSender.All.Single(kind => kind.Name == sender), ImpairmentSettings.Parse(network), new RepairSettings())
            .Run(Clips.Open(new TestClip().Mp4, Frames), withPictures: true, default);
}
