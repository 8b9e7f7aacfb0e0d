using System.Numerics;

namespace StreamConceal.Training.Scenes;

/// <summary>The random choices that scenes and feeds are made of.</summary>
internal static class Dice
{
    public static bool Chance(this Random random, double share) => random.NextDouble() < share;

    public static float Between(this Random random, float least, float most) => float.Lerp(least, most, random.NextSingle());

    /// <summary>Even on a logarithmic scale.</summary>
    public static float Scale(this Random random, float least, float most) =>
        least * MathF.Pow(most / least, random.NextSingle());

    /// <summary>Close to normal, with a standard deviation of 1.</summary>
    public static float Bell(this Random random) => 2 * (random.NextSingle() + random.NextSingle() + random.NextSingle() - 1.5f);

    public static Vector2 Direction(this Random random) =>
        Vector2.Transform(Vector2.UnitX, Matrix3x2.CreateRotation(random.Between(0, MathF.Tau)));

    public static T OneOf<T>(this Random random, IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    /// <summary>A path whose speed has this deviation, and lasts for about <paramref name="memory"/> frames.</summary>
    public static float[] Wander(this Random random, int frames, float speed, float memory)
    {
        float[] path = new float[frames];
        float kept = MathF.Exp(-2 / memory), rough = random.Bell(), smooth = rough;
        for (int i = 1; i < frames; i++)
        {
            rough = (kept * rough) + (MathF.Sqrt(1 - (kept * kept)) * random.Bell());
            smooth = float.Lerp(rough, smooth, kept);
            path[i] = path[i - 1] + (speed * smooth);
        }

        return path;
    }
}
