using System.Numerics;
using StreamConceal.Concealment.Adaptive.Drift;
using StreamConceal.Concealment.Adaptive.Healing;
using StreamConceal.Concealment.Networks;
using StreamConceal.Concealment.Tests.Adaptive;
using static StreamConceal.Concealment.Tests.Healing.Yard;

namespace StreamConceal.Concealment.Tests.Healing;

/// <summary>The limits that hold whatever the network says. This one would wipe out all that it is shown.</summary>
public class HealerTests : IHealingTutor
{
    private readonly List<float[]> seen = [];
    private Background background = new Background().Look(Wall(), times: 2);

    private static int CellsOfFigure => 4 * Figure.LostCount;

    [Fact]
    public void A_ghost_goes_in_all_planes_and_nothing_else_changes()
    {
        Picture healed = Heal(DriftOfFigure(1000));

        Assert.Equal(0, Scenery.RmsError(Wall(), healed, Scenery.Map((_, _) => true)));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(16)]
    public void All_verdicts_together_move_a_figure_only_as_far_as_its_damage_allows(float error)
    {
        Picture healed = Heal(DriftOfFigure(error), frames: 40);

        Assert.Equal(Healer.Boldness * MathF.Sqrt(error), Scenery.RmsError(WithFigure(), healed, Figure), tolerance: 0.5);
    }

    [Fact]
    public void Nothing_is_healed_where_no_background_was_seen()
    {
        background = new Background().Look(Wall(), times: 2, DriftOfFigure(1000));

        Assert.Equal(0, Scenery.RmsError(WithFigure(), Heal(DriftOfFigure(1000)), Figure));
    }

    [Fact]
    public void After_a_change_of_light_no_time_is_spent_on_verdicts()
    {
        background = new Background().Look(Scenery.At(0, Vector2.Zero, gain: 0.5f), times: 2);

        Heal(Drift(Scenery.Map((_, _) => true), error: 1));

        Assert.Empty(seen);
    }

    [Fact]
    public void A_background_of_another_size_is_not_used()
    {
        background = new Background();
        background.Learn(Picture.Allocate(32, 32), new DriftMap(), new MotionField(DamageMap.ForPicture(32, 32)));

        Assert.Equal(0, Scenery.RmsError(WithFigure(), Heal(DriftOfFigure(1000)), Figure));
    }

    [Fact]
    public void Holes_are_left_to_the_concealer()
    {
        Picture healed = Heal(DriftOfFigure(1000), damage: Figure);

        Assert.Equal(0, Scenery.RmsError(WithFigure(), healed, Figure));
    }

    [Fact]
    public void A_cell_at_rest_is_judged_for_a_limited_time()
    {
        Heal(DriftOfFigure(1000), frames: 100, eagerness: -8);

        Assert.Equal(Healer.LongestRest * CellsOfFigure, seen.Count);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-3.5f)]
    [InlineData(1e9f)]
    [InlineData(float.NaN)]
    public void The_symptoms_are_finite_for_any_vector(float speed)
    {
        Heal(DriftOfFigure(1000), vector: new Vector2(speed));

        Assert.Equal(CellsOfFigure, seen.Count);
        Assert.All(seen.SelectMany(symptoms => symptoms), symptom => Assert.InRange(symptom, -10, 10));
    }

    void IHealingTutor.Observe(in Patient patient, int x, int y, in CellViews views, ReadOnlySpan<float> symptoms) =>
        seen.Add(symptoms.ToArray());

    private Picture Heal(DriftMap drift, int frames = 1, DamageMap damage = null, float eagerness = 8, Vector2 vector = default)
    {
        Network network = HealingModel.NewNetwork();
        network.Parameters[^HealingModel.Outputs] = eagerness;
        Healer healer = new(background, network, this);
        Picture picture = WithFigure(), previous = WithFigure();
        for (int frame = 0; frame < frames; frame++)
        {
            Sight sight = new(picture, damage ?? Nothing, Scenery.Uniform(vector, Nothing), drift);
            healer.Heal(new Patient(sight, new ReferencePicture(previous)) { IsAnchor = true });
            picture.CopyTo(previous);
        }

        return picture;
    }
}
