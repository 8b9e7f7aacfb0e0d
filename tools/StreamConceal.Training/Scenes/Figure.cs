using System.Numerics;
using Plane = StreamConceal.Concealment.Plane;

namespace StreamConceal.Training.Scenes;

/// <summary>What kind of thing a <see cref="Figure"/> is.</summary>
internal enum Gait
{
    /// <summary>Of any shape, and always on the move.</summary>
    Passing,

    /// <summary>Mostly a person, who may stop for a while.</summary>
    Strolling,

    /// <summary>Slow, and at rest for long enough to be taken for background.</summary>
    Pushed,
}

/// <summary>Something that crosses a shot: limbs that swing about a common path.</summary>
internal sealed class Figure
{
    /// <summary>The figure's own time at each frame, which stands still while it rests.</summary>
    private readonly float[] clock;
    private readonly Vector2[] path;
    private readonly Limb[] limbs;
    private readonly float pace;

    public Figure(Random random, Footage footage, Vector2 frameSize, int frames, float size, Gait gait)
    {
        (float speed, bool pauses) = gait switch
        {
            Gait.Passing => (random.Scale(0.7f, 7), false),
            Gait.Strolling => (random.Between(1, 9), random.Chance(0.15)),
            _ => (random.Scale(0.2f, 3), true),
        };
        Vector2 middle = frameSize * new Vector2(random.NextSingle(), random.NextSingle()), heading = random.Direction();
        float[] across = random.Wander(frames, speed / 2, 25), down = random.Wander(frames, speed / 4, 25);
        clock = pauses ? WithPause(random, frames) : [.. Enumerable.Range(0, frames).Select(frame => (float)frame)];
        float atMiddle = clock[gait == Gait.Passing ? frames / 2 : random.Next(frames)];
        Vector2 velocity = speed * heading, start = middle - (atMiddle * velocity);
        path = [.. clock.Select(time => start + (time * velocity) + new Vector2(At(across, time), At(down, time)))];

        // A walker's foot stands still while it swings back as fast as the body moves on.
        float stride = size * random.Between(0.4f, 0.8f);
        (pace, limbs) = gait == Gait.Strolling && random.Chance(0.7)
            ? (Math.Min(0.8f, speed / stride), Limb.OfWalker(random, footage, size, stride * heading))
            : (random.Scale(0.08f, 0.6f), Limb.OfAnything(random, footage, size));
    }

    /// <summary>Paints over a plane of floats, which has the size of <paramref name="layout"/>.</summary>
    public void Paint(int frame, Vector2 viewShift, int plane, Plane layout, Span<float> canvas)
    {
        int step = plane == 0 ? 1 : 2;
        foreach (Limb limb in limbs)
        {
            float swing = MathF.Sin((pace * clock[frame]) + limb.Phase);
            Vector2 centre = path[frame] - viewShift + limb.Offset + (swing * limb.Stroke);
            Matrix3x2 toLimb = Matrix3x2.CreateTranslation(-centre) * Matrix3x2.CreateRotation(limb.Turn * swing);
            Surface skin = new(limb.Skin[Shot.Bounce((int)clock[frame], limb.Skin.Length)], plane, limb.Tone);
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

    /// <summary>The pause may have begun before the shot, and may outlast it.</summary>
    private static float[] WithPause(Random random, int frames)
    {
        float from = random.Between(-frames, frames - 10), until = Math.Max(0, from) + random.Scale(10, 80);
        float braking = random.Scale(1, 12), fidget = random.Chance(0.5) ? 0 : random.Scale(0.01f, 0.1f);
        float[] times = new float[frames];
        for (int i = 1; i < frames; i++)
        {
            times[i] = times[i - 1] + Math.Clamp(Math.Max(from - i, i - until) / braking, fidget, 1);
        }

        return times;
    }

    private static float At(float[] values, float time)
    {
        int index = Math.Min((int)time, values.Length - 2);
        return float.Lerp(values[index], values[index + 1], time - index);
    }
}
