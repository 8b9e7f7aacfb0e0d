using System.Numerics;

namespace StreamConceal.Concealment.Tests.Adaptive;

public class ConcealerPropertyTests
{
    private const int Guard = 64;

    private static readonly float[] OddValues = [0, 0.3f, -7.5f, 900, -4000, 1e30f, float.NaN, float.NegativeInfinity];

    [Fact]
    public void Only_lost_samples_change_and_they_have_no_influence_at_any_size_stride_map_or_vector()
    {
        using Concealer concealer = new();
        for (int seed = 0; seed < 400; seed++)
        {
            Random random = new(seed);
            (int width, int height, int padding) = (random.Next(1, 90), random.Next(1, 70), random.Next(20));
            double share = random.Next(6) / 5.0;
            DamageMap damage = Scenery.Map((_, _) => random.NextDouble() < share, width, height);
            concealer.Preset = (ConcealmentPreset)random.Next(3);
            (byte[] before, _) = RandomPicture(new Random(seed), width, height, padding);
            (byte[] memory, Picture picture) = RandomPicture(new Random(seed), width, height, padding);
            (byte[] twinMemory, Picture twin) = RandomPicture(new Random(seed), width, height, padding);
            ForEachLost(twin, damage, (plane, x, y) => twin[plane].Row(y)[x] = 0);

            concealer.Conceal(picture, damage, RandomContext(new Random(seed), damage, width, height));
            concealer.Conceal(twin, damage, RandomContext(new Random(seed), damage, width, height));

            Assert.True(memory.AsSpan().SequenceEqual(twinMemory), $"Seed {seed}: the old content of a hole shows.");
            (_, Picture original) = RandomPicture(new Random(seed), width, height, padding);
            ForEachLost(picture, damage, (plane, x, y) => picture[plane].Row(y)[x] = original[plane].Row(y)[x]);
            Assert.True(memory.AsSpan().SequenceEqual(before), $"Seed {seed}: something outside the holes changed.");
        }
    }

    private static void ForEachLost(Picture picture, DamageMap damage, Action<int, int, int> visit) =>
        Scenery.ForEachSample(picture, (plane, x, y, block) =>
        {
            if (damage[x / block, y / block])
            {
                visit(plane, x, y);
            }
        });

    /// <summary>The planes end with their last sample, and lie in one array with guards around them.</summary>
    private static (byte[] Memory, Picture Picture) RandomPicture(Random random, int width, int height, int padding)
    {
        int room = Guard + ((width + padding) * height);
        byte[] memory = new byte[(3 * room) + Guard];
        random.NextBytes(memory);
        Plane Cut(int index, int w, int h) =>
            new(memory.AsMemory(Guard + (index * room), ((h - 1) * (w + padding)) + w), w, h, w + padding);
        (int halfWidth, int halfHeight) = ((width + 1) / 2, (height + 1) / 2);
        return (memory, new Picture(Cut(0, width, height), Cut(1, halfWidth, halfHeight), Cut(2, halfWidth, halfHeight)));
    }

    private static ConcealmentContext RandomContext(Random random, DamageMap damage, int width, int height)
    {
        int Distance() => random.Next(8) == 0 ? int.MaxValue : random.Next(1, 5);
        ReferencePicture? Reference() =>
            random.Next(4) == 0 ? null : new(RandomPicture(random, width, height, random.Next(9)).Picture, Distance());
        MotionField Field()
        {
            MotionField field = new(damage);
            float Value() => random.Next(4) == 0 ? OddValues[random.Next(OddValues.Length)] : random.Next(-40, 40) / 4f;
            foreach (ref Vector2 vector in field.Vectors)
            {
                vector = new Vector2(Value(), Value());
            }

            return field;
        }

        MotionHint? Hint() => random.Next(3) == 0 ? null : new(Field(), random.Next(-5, 5));
        return new()
        {
            Previous = Reference(),
            Next = Reference(),
            Motion = random.Next(2) == 0 ? null : Field(),
            EarlierMotion = Hint(),
            LaterMotion = Hint(),
        };
    }
}
