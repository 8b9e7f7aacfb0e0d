using System.Numerics;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Networks;
using StreamConceal.Concealment.Tests.Adaptive;
using static StreamConceal.Concealment.Tests.Background.FixedCamera;

namespace StreamConceal.Concealment.Tests.Background;

/// <summary>The limits that hold whatever the network says. This one would wipe out all that it is shown.</summary>
public class BackgroundFilterTests : IBackgroundTrainingHook
{
    private readonly List<float[]> seen = [];
    private BackgroundModel background = new BackgroundModel().Look(Wall(), times: 2);

    private static int CellsOfFigure => 4 * Figure.LostCount;

    [Fact]
    public void A_ghost_goes_in_all_planes_and_nothing_else_changes()
    {
        Picture filtered = Apply(DriftOfFigure(1000));

        Assert.Equal(0, Scenery.RmsError(Wall(), filtered, Scenery.Map((_, _) => true)));
    }

    [Theory]
    [InlineData(4)]
    [InlineData(16)]
    public void All_passes_together_move_a_figure_only_as_far_as_its_damage_allows(float error)
    {
        Picture filtered = Apply(DriftOfFigure(error), frames: 40);

        Assert.Equal(
            BackgroundFilter.MaxCorrection * MathF.Sqrt(error), Scenery.RmsError(WithFigure(), filtered, Figure), tolerance: 0.5);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_figure_that_is_as_good_as_undamaged_is_not_moved(float error) =>
        Assert.Equal(0, Scenery.RmsError(WithFigure(), Apply(DriftOfFigure(error), frames: 40), Figure));

    [Fact]
    public void Nothing_is_filtered_where_no_background_was_seen()
    {
        background = new BackgroundModel().Look(Wall(), times: 2, DriftOfFigure(1000));

        Assert.Equal(0, Scenery.RmsError(WithFigure(), Apply(DriftOfFigure(1000)), Figure));
    }

    [Fact]
    public void After_a_change_of_light_no_time_is_spent_on_filtering()
    {
        background = new BackgroundModel().Look(Scenery.At(0, Vector2.Zero, gain: 0.5f), times: 2);

        Apply(Drift(Scenery.Map((_, _) => true), error: 1));

        Assert.Empty(seen);
    }

    [Fact]
    public void A_background_of_another_size_is_not_used()
    {
        background = new BackgroundModel();
        background.Learn(Picture.Allocate(32, 32), new DriftMap(), new MotionField(DamageMap.ForPicture(32, 32)).Vectors);

        Assert.Equal(0, Scenery.RmsError(WithFigure(), Apply(DriftOfFigure(1000)), Figure));
    }

    [Fact]
    public void Holes_are_left_to_the_concealer()
    {
        Picture filtered = Apply(DriftOfFigure(1000), damage: Figure);

        Assert.Equal(0, Scenery.RmsError(WithFigure(), filtered, Figure));
    }

    [Fact]
    public void A_cell_at_rest_is_filtered_for_a_limited_time()
    {
        Apply(DriftOfFigure(1000), frames: 100, eagerness: -8);

        Assert.Equal(BackgroundFilter.LongestRest * CellsOfFigure, seen.Count);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-3.5f)]
    [InlineData(1e9f)]
    [InlineData(float.NaN)]
    public void The_features_are_finite_for_any_vector(float speed)
    {
        Apply(DriftOfFigure(1000), vector: new Vector2(speed));

        Assert.Equal(CellsOfFigure, seen.Count);
        Assert.All(seen.SelectMany(features => features), feature => Assert.InRange(feature, -10, 10));
    }

    void IBackgroundTrainingHook.Observe(
        in BackgroundInput input, int x, int y, in CellSamples views, ReadOnlySpan<float> features) =>
        seen.Add(features.ToArray());

    private Picture Apply(DriftMap drift, int frames = 1, DamageMap damage = null, float eagerness = 8, Vector2 vector = default)
    {
        Network network = BackgroundNetwork.NewNetwork();
        network.Parameters[^BackgroundNetwork.Outputs] = eagerness;
        BackgroundFilter filter = new(background, network, this);
        Picture picture = WithFigure(), previous = WithFigure();
        for (int frame = 0; frame < frames; frame++)
        {
            AnnotatedPicture annotated = new(picture, damage ?? Nothing, Scenery.Uniform(vector, Nothing), drift);
            filter.Apply(new BackgroundInput(annotated, new ReferencePicture(previous)) { IsAnchor = true });
            picture.CopyTo(previous);
        }

        return picture;
    }
}
