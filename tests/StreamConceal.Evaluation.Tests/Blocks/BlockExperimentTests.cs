using StreamConceal.Concealment;
using StreamConceal.Concealment.Paper;
using StreamConceal.Evaluation.Blocks;
using StreamConceal.Evaluation.Quality;
using StreamConceal.Evaluation.Reports;
using StreamConceal.Testing;

namespace StreamConceal.Evaluation.Tests.Blocks;

public class BlockExperimentTests
{
    [Fact]
    public void In_cif_the_grid_is_five_by_five_isolated_blocks()
    {
        DamageMap damage = new BlockLosses(LossPattern.Grid, 1, 352, 288).Next();

        Assert.Equal(25, damage.LostCount);
        Assert.All(Enumerable.Range(0, 25), i => Assert.True(damage[2 + (4 * (i % 5)), 2 + (3 * (i / 5))]));
    }

    [Fact]
    public void Every_pattern_loses_some_blocks_of_the_smallest_picture_and_leaves_some() => Assert.All(
        Enum.GetValues<LossPattern>(),
        pattern => Assert.InRange(new BlockLosses(pattern, 1, Clip.MinSize, Clip.MinSize).Next().LostCount, 1, 8));

    [Fact]
    public void Random_blocks_change_with_the_frame_and_repeat_with_the_seed()
    {
        BlockLosses losses = new(LossPattern.Random, 7, 352, 288);
        bool[] first = losses.Next().Lost.ToArray();

        Assert.NotEqual(first, losses.Next().Lost.ToArray());
        Assert.Equal(first, new BlockLosses(LossPattern.Random, 7, 352, 288).Next().Lost.ToArray());
    }

    [Fact]
    public void Temporal_replacement_scores_the_difference_between_frames()
    {
        Y4mVideo video = new TestClip().Decoded;
        BlockExperiment experiment = new() { Methods = [TemporalMethod.Tr], Parameters = new() { Refine = false } };

        ClipResult result = experiment.Run(Clips.Open(new TestClip().Mp4, 6), withPictures: false, default);

        DamageMap damage = new BlockLosses(LossPattern.Grid, 1, video.Width, video.Height).Next();
        Plane Luma(int frame) => new(video.Frames[frame], video.Width, video.Height, video.Width);
        double expected = new[] { 4, 5 }.Average(frame => Psnr.OfLostBlocks(Luma(frame), Luma(frame - 1), damage));
        Assert.Equal(expected, (double)result.Results[0]["directPsnr"], tolerance: 0.0001);
        Assert.Null(result.Results[0]["refinedPsnr"]);
    }

    [Fact]
    public void Ffmpegs_picture_lacks_the_lost_blocks()
    {
        ClipResult result = new BlockExperiment { Methods = [TemporalMethod.Tr] }
            .Run(Clips.Open(new TestClip().Mp4, 5), withPictures: true, default);

        // Had the blocks arrived, this all but lossless frame would score above 50 dB.
        Assert.Matches(@"^FFmpeg, [123]\d\.\d dB$", Assert.Single(result.WorstFrames).Stills[2].Caption);
    }
}
