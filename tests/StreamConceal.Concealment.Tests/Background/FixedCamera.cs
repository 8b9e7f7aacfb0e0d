using System.Numerics;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Tests.Adaptive;

namespace StreamConceal.Concealment.Tests.Background;

/// <summary>What a fixed camera sees: a wall, and at times a dark figure before it.</summary>
internal static class FixedCamera
{
    public const int Darkening = 30;

    public static DamageMap Nothing { get; } = Scenery.Map((_, _) => false);

    public static DamageMap Figure { get; } = Scenery.Map((column, row) => column is 4 or 5 && row is >= 2 and < 5);

    public static MotionField Still { get; } = Scenery.Uniform(Vector2.Zero, Nothing);

    public static Picture Wall() => Scenery.At(0, Vector2.Zero);

    public static Picture WithFigure()
    {
        Picture picture = Wall();
        Scenery.ForEachSample(
            picture, (plane, x, y, block) => picture[plane].Row(y)[x] -= (byte)(Figure[x / block, y / block] ? Darkening : 0));
        return picture;
    }

    public static DriftMap DriftOfFigure(float error) => Drift(Figure, error);

    public static DriftMap Drift(DamageMap where, float error)
    {
        DriftMap drift = new();
        drift.Open(Still.Columns, Still.Rows);
        for (int block = 0; block < Still.Vectors.Length; block++)
        {
            (int y, int x) = Math.DivRem(block, Still.Columns);
            float own = where[x / 2, y / 2] ? error : 0;
            drift.Set(x, y, new Drift(own));
        }

        return drift;
    }

    public static BackgroundModel Look(this BackgroundModel background, Picture picture, int times, DriftMap drift = null)
    {
        for (int look = 0; look < times; look++)
        {
            background.Learn(picture, drift ?? new DriftMap(), Still.Vectors);
        }

        return background;
    }
}
