using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment;

namespace StreamConceal.Training.Scenes;

/// <summary>One plane of a picture as an endless surface: it is mirrored at its edges, and toned anew.</summary>
internal readonly ref struct Surface(Picture picture, int plane, Tone tone)
{
    private readonly ReadOnlySpan<byte> samples = picture[tone.SourceOf(plane)].Samples.Span;
    private readonly int stride = picture[plane].Stride;
    private readonly float right = picture[plane].Width - 1.001f;
    private readonly float bottom = picture[plane].Height - 1.001f;
    private readonly float scale = plane == 0 ? 1 : 0.5f;
    private readonly float gain = tone.Gains[plane];
    private readonly float offset = 128 + tone.Offsets[plane];

    /// <summary>The bilinear value at a place that is given in luma samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float At(Vector2 place)
    {
        float across = Mirror(place.X * scale, right), down = Mirror(place.Y * scale, bottom);
        int x = float.ConvertToIntegerNative<int>(across), y = float.ConvertToIntegerNative<int>(down), at = (y * stride) + x;
        float upper = float.Lerp(samples[at], samples[at + 1], across - x);
        float lower = float.Lerp(samples[at + stride], samples[at + stride + 1], across - x);
        return offset + (gain * (float.Lerp(upper, lower, down - y) - 128));
    }

    private static float Mirror(float place, float last) =>
        place >= 0 && place <= last ? place : Math.Min(last, Math.Abs(place - (2 * last * MathF.Round(place / (2 * last)))));
}

/// <summary>A change of contrast, brightness and colour, so that little footage serves for many scenes.</summary>
internal readonly record struct Tone(Vector3 Gains, Vector3 Offsets, bool SwapsChroma)
{
    public static Tone Any(Random random, float spread)
    {
        float colour = random.Scale(0.4f, 1.3f);
        Vector3 offsets = spread * new Vector3(random.Bell(), random.Bell() / 6, random.Bell() / 6);
        return new Tone(new Vector3(random.Scale(0.65f, 1.35f), colour, colour), offsets, random.Chance(0.5));
    }

    public int SourceOf(int plane) => plane > 0 && SwapsChroma ? 3 - plane : plane;
}
