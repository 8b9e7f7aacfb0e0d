using System.Numerics;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Tests.Adaptive;
using static StreamConceal.Concealment.Tests.Background.FixedCamera;

namespace StreamConceal.Concealment.Tests.Background;

public class BackgroundModelTests
{
    private readonly BackgroundModel background = new BackgroundModel().Look(Wall(), times: 50);

    private Confidence BehindFigure => background.Confidences[9, 6];

    [Theory]
    [InlineData(Confidence.MostVotes, false)]
    [InlineData(Confidence.MostVotes + 1, true)]
    public void Only_a_figure_that_stays_becomes_background(int looks, bool isBackground)
    {
        background.Look(WithFigure(), looks);

        Assert.Equal(0, Scenery.RmsError(isBackground ? WithFigure() : Wall(), background.Samples.Value, Figure));
        Assert.Equal(new Confidence(Votes: 0, Age: isBackground ? 0 : looks), BehindFigure);
    }

    [Fact]
    public void A_ghost_is_never_learnt_and_what_it_hides_grows_old()
    {
        background.Look(WithFigure(), times: 50, DriftOfFigure(1000));

        Assert.Equal(0, Scenery.RmsError(Wall(), background.Samples.Value, Figure));
        Assert.Equal(new Confidence(Confidence.MostVotes, Confidence.MostAge), BehindFigure);
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(0.25f, true)]
    [InlineData(float.NaN, true)]
    public void What_is_known_to_move_is_not_learnt(float speed, bool isLearnt)
    {
        BackgroundModel fresh = new();

        fresh.Learn(WithFigure(), new DriftMap(), Scenery.Uniform(new Vector2(speed, 0), Nothing).Vectors);

        Assert.Equal(isLearnt, fresh.Confidences[9, 6].IsSeen);
    }

    [Theory]
    [InlineData(Scenery.Width, true)]
    [InlineData(Scenery.Width / 2, false)]
    public void It_is_kept_only_for_pictures_of_its_size(int width, bool isKept)
    {
        background.ForgetUnlessOfSize(Picture.Allocate(width, Scenery.Height));

        Assert.Equal(isKept, background.Samples is not null);
    }
}
