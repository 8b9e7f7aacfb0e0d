using System.Numerics;
using StreamConceal.Concealment;
using Plane = StreamConceal.Concealment.Plane;

namespace StreamConceal.Training.Scenes;

/// <summary>Something that crosses a shot: textured ellipses that swing about a common path, as limbs do.</summary>
internal sealed class Figure
{
    private readonly Vector2[] path;
    private readonly Limb[] limbs;
    private readonly float pace;

    public Figure(Random random, Footage footage, Vector2 frameSize, int frames, float size)
    {
        float speed = random.Scale(0.7f, 7);
        Vector2 middle = frameSize * new Vector2(random.NextSingle(), random.NextSingle()), velocity = random.Direction() * speed;
        float[] across = random.Wander(frames, speed / 2, 25), down = random.Wander(frames, speed / 4, 25);
        Vector2 start = middle - (velocity * (frames / 2));
        path = [.. Enumerable.Range(0, frames).Select(i => start + (velocity * i) + new Vector2(across[i], down[i]))];
        pace = random.Scale(0.08f, 0.6f);
        limbs = [.. Enumerable.Range(0, random.Next(1, 7)).Select(index => Limb.Any(random, footage, size, isTrunk: index == 0))];
    }

    /// <summary>Paints over a plane of floats, which has the size of <paramref name="layout"/>.</summary>
    public void Paint(int frame, Vector2 viewShift, int plane, Plane layout, Span<float> canvas)
    {
        int step = plane == 0 ? 1 : 2;
        foreach (Limb limb in limbs)
        {
            float swing = MathF.Sin((pace * frame) + limb.Phase);
            Vector2 centre = path[frame] - viewShift + limb.Offset + (swing * limb.Stroke);
            Matrix3x2 toLimb = Matrix3x2.CreateTranslation(-centre) * Matrix3x2.CreateRotation(limb.Turn * swing);
            Surface skin = new(limb.Skin[Shot.Bounce(frame, limb.Skin.Length)], plane, limb.Tone);
            Vector2 reach = new(Math.Max(limb.Radii.X, limb.Radii.Y) + 2), bounds = new(layout.Width, layout.Height);
            Vector2 first = Vector2.Clamp((centre - reach) / step, default, bounds);
            Vector2 end = Vector2.Clamp((centre + reach) / step, default, bounds);
            for (int y = (int)first.Y; y < (int)end.Y; y++)
            {
                for (int x = (int)first.X; x < (int)end.X; x++)
                {
                    Vector2 place = Vector2.Transform(new Vector2(x, y) * step, toLimb);
                    float cover = Math.Min(1, (1 - (place / limb.Radii).Length()) * Math.Min(limb.Radii.X, limb.Radii.Y) / 1.5f);
                    if (cover > 0)
                    {
                        ref float sample = ref canvas[(y * layout.Width) + x];
                        sample = float.Lerp(sample, skin.At(limb.Patch + (1.4f * place)), cover);
                    }
                }
            }
        }
    }

    private sealed record Limb(
        Picture[] Skin, Tone Tone, Vector2 Patch, Vector2 Radii, Vector2 Offset, Vector2 Stroke, float Turn, float Phase)
    {
        public static Limb Any(Random random, Footage footage, float size, bool isTrunk) => new(
            random.OneOf(random.Chance(0.5) ? footage.Videos : footage.Photographs),
            Tone.Any(random, spread: 40),
            random.Direction() * random.Between(100, 500),
            size * (isTrunk ? new Vector2(random.Between(0.5f, 1), 1) : new(random.Between(0.2f, 0.5f), random.Between(0.3f, 1))),
            isTrunk ? default : random.Direction() * size * new Vector2(0.5f, 1.2f),
            isTrunk ? default : random.Direction() * size * random.Between(0, 0.5f),
            random.Between(0, isTrunk ? 0.15f : 0.5f),
            random.Between(0, MathF.Tau));
    }
}
