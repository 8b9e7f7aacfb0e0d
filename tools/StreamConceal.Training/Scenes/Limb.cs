using System.Numerics;
using StreamConceal.Concealment;

namespace StreamConceal.Training.Scenes;

/// <summary>A textured ellipse that swings about the path of a <see cref="Figure"/>.</summary>
internal sealed record Limb(
    Picture[] Skin, Tone Tone, Vector2 Patch, Vector2 Radii, Vector2 Offset, Vector2 Stroke, float Turn, float Phase)
{
    /// <summary>A trunk, and up to five limbs anywhere around it.</summary>
    public static Limb[] OfAnything(Random random, Footage footage, float size) =>
        [.. Enumerable.Range(0, random.Next(1, 7)).Select(index => Any(random, footage, size, isTrunk: index == 0))];

    /// <summary>Two legs, a trunk, an arm and a head, in plain clothes.</summary>
    public static Limb[] OfWalker(Random random, Footage footage, float size, Vector2 stride)
    {
        Limb coat = Dressed(), trousers = random.Chance(0.4) ? coat : Dressed();
        Limb leg = Part(trousers, radii: new(0.17f, 0.7f), height: 1.1f, swing: 0.6f);
        return
        [
            leg,
            leg with { Phase = MathF.PI },
            Part(coat, radii: new(random.Between(0.3f, 0.55f), 0.8f), height: 0, swing: 0),
            Part(coat, radii: new(0.13f, 0.55f), height: 0, swing: -0.4f),
            Part(Dressed(), radii: new(0.2f, 0.25f), height: -0.95f, swing: 0),
        ];

        Limb Dressed()
        {
            float shade = random.Chance(0.5) ? random.Between(-120, -70) : random.Between(-70, 100);
            Tone plain = new(new Vector3(random.Scale(0.08f, 0.6f)), new(shade, 8 * random.Bell(), 8 * random.Bell()), false);
            return Any(random, footage, size, isTrunk: true) with { Tone = plain, Phase = 0 };
        }

        Limb Part(Limb cloth, Vector2 radii, float height, float swing) => cloth with
        {
            Radii = size * radii,
            Offset = new Vector2(0, size * height),
            Stroke = swing * stride,
            Turn = swing * stride.X / size,
        };
    }

    private static Limb Any(Random random, Footage footage, float size, bool isTrunk) => new(
        random.OneOf(random.Chance(0.5) ? footage.Videos : footage.Photographs),
        Tone.Any(random, spread: 40),
        random.Direction() * random.Between(100, 500),
        size * (isTrunk ? new Vector2(random.Between(0.5f, 1), 1) : new(random.Between(0.2f, 0.5f), random.Between(0.3f, 1))),
        isTrunk ? default : random.Direction() * size * new Vector2(0.5f, 1.2f),
        isTrunk ? default : random.Direction() * size * random.Between(0, 0.5f),
        random.Between(0, isTrunk ? 0.15f : 0.5f),
        random.Between(0, MathF.Tau));
}
