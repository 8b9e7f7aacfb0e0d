using System.Numerics;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Adaptive.Drift;
using StreamConceal.Concealment.Adaptive.Motion;

namespace StreamConceal.Concealment.Tests.Adaptive;

public class BackgroundTests
{
    private const int Darkening = 30;

    private static readonly DamageMap Nothing = Scenery.Map((_, _) => false);
    private static readonly DamageMap Figure = Scenery.Map((column, row) => column is 4 or 5 && row is >= 2 and < 5);

    private readonly Background background = new();

    [Fact]
    public void A_ghost_fades_within_a_few_frames_and_nothing_else_changes()
    {
        Look(Wall(), times: 2);

        Picture healed = Heal(WithFigure(), Vector2.Zero, error: Darkening * Darkening);

        Assert.InRange(Scenery.RmsError(Wall(), healed, Figure), 0, Darkening / 6);
        Assert.Equal(0, Scenery.RmsError(Wall(), healed, Scenery.Map((column, row) => !Figure[column, row])));
    }

    [Theory]
    [InlineData(2, 1000)]
    [InlineData(0, 0)]
    public void A_figure_that_moves_or_is_undamaged_stays(float speed, float error)
    {
        Look(Wall(), times: 2);

        Assert.Equal(0, Scenery.RmsError(WithFigure(), Heal(WithFigure(), new Vector2(speed, 0), error), Figure));
    }

    [Fact]
    public void Slight_damage_does_not_wipe_out_a_figure_that_has_stopped()
    {
        Look(Wall(), times: 2);

        Assert.InRange(Scenery.RmsError(WithFigure(), Heal(WithFigure(), Vector2.Zero, error: 12), Figure), 0, Darkening / 6);
    }

    [Fact]
    public void What_was_seen_once_is_not_yet_background()
    {
        Look(WithFigure(), times: 1);

        Assert.Equal(0, Scenery.RmsError(Wall(), Heal(Wall(), Vector2.Zero, error: 1000), Figure));
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(10, true)]
    public void Only_a_figure_that_stays_becomes_background(int looks, bool isBackground)
    {
        Look(Wall(), times: 50);
        Look(WithFigure(), looks);

        Picture healed = Heal(WithFigure(), Vector2.Zero, error: 1000);

        Assert.InRange(Scenery.RmsError(isBackground ? WithFigure() : Wall(), healed, Figure), 0, Darkening / 6);
    }

    [Fact]
    public void A_ghost_is_never_learnt()
    {
        Look(Wall(), times: 2);
        for (int look = 0; look < 50; look++)
        {
            background.Learn(WithFigure(), DriftOfFigure(1000));
        }

        Assert.InRange(Scenery.RmsError(Wall(), Heal(WithFigure(), Vector2.Zero, error: 1000), Figure), 0, Darkening / 6);
    }

    private static Picture Wall() => Scenery.At(0, Vector2.Zero);

    private static Picture WithFigure()
    {
        Picture picture = Wall();
        Scenery.ForEachSample(
            picture, (plane, x, y, block) => picture[plane].Row(y)[x] -= (byte)(Figure[x / block, y / block] ? Darkening : 0));
        return picture;
    }

    private static DriftMap DriftOfFigure(float error)
    {
        Scene scene = new();
        scene.Set(Wall(), Figure, previous: null, next: null);
        DriftMap drift = new();
        drift.Assess(scene, new MotionEstimator(scene), isPurelySpatial: true);
        for (int block = 0, columns = 2 * Figure.Columns; block < 4 * Figure.Lost.Length; block++)
        {
            (int y, int x) = Math.DivRem(block, columns);
            drift[x, y] = Figure[x / 2, y / 2] ? error : 0;
        }

        return drift;
    }

    private void Look(Picture picture, int times)
    {
        for (int look = 0; look < times; look++)
        {
            background.Learn(picture, new DriftMap());
        }
    }

    private Picture Heal(Picture picture, Vector2 vector, float error)
    {
        DriftMap drift = DriftOfFigure(error);
        for (int frame = 0; frame < 10; frame++)
        {
            background.Heal(picture, Nothing, Scenery.Uniform(vector, Nothing), drift);
        }

        return picture;
    }
}
