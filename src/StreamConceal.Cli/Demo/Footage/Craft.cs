using System.Numerics;
using static StreamConceal.Cli.Demo.Footage.Canvas;

namespace StreamConceal.Cli.Demo.Footage;

/// <summary>Paints the things that move by themselves.</summary>
internal static class Craft
{
    /// <summary>A hot-air balloon. The brush works in radii from the centre of its envelope.</summary>
    public static Canvas Balloon(int radius, int stripe, int otherStripe) =>
        new Canvas((2 * radius) + 4, 3 * radius).Paint(0, 0, (2 * radius) + 4, 3 * radius, (x, y) =>
        {
            (float u, float v) = ((x - radius - 2) / radius, (y - radius - 2) / radius);
            float reach = v < 0.6f ? MathF.Sqrt(Math.Max(0, 1 - (v * v))) : 0.8f - (0.8f * (v - 0.6f));
            if (v < 1.35f && MathF.Abs(u) < reach)
            {
                float gore = (MathF.Asin(u / reach) * 3.5f) + 8;
                float light = 0.85f - (0.28f * u / reach) - (0.14f * v) + (0.12f * MathF.Sin(gore % 1 * MathF.PI));
                return Rgb((int)gore % 2 == 0 ? stripe : otherStripe, light);
            }

            bool isRope = v is >= 1.35f and < 1.6f && MathF.Abs(MathF.Abs(u) - 0.18f + (0.25f * (v - 1.35f))) < 0.018f;
            bool isBasket = v is >= 1.6f and < 1.8f && MathF.Abs(u) < 0.13f;
            return isRope || isBasket ? Rgb(0x5A3C22, 1 - (2 * u)) : Vector4.Zero;
        });

    /// <summary>A sailing boat, with its waterline at the bottom. The brush works in shares of its height.</summary>
    public static Canvas Boat(int size, int hull, int jib, bool headsLeft) => new Canvas(size, size)
        .Paint(0, 0, size, size, (x, y) => BoatAt(headsLeft ? 1 - (x / size) : x / size, y / size, hull, jib));

    private static Vector4 BoatAt(float u, float v, int hull, int jib)
    {
        float deck = 0.89f - (0.12f * (u - 0.3f) * (u - 0.3f));
        if (v > deck)
        {
            bool isHull = u > 0.08f + (0.4f * (v - deck)) && u < 0.95f - (1.1f * (v - deck));
            return isHull ? Rgb(v - deck < 0.02f ? 0xF4EFE4 : hull, 1.1f - (4 * (v - deck))) : Vector4.Zero;
        }

        float drop = (v - 0.03f) / 0.78f;
        float belly = 0.05f * MathF.Sin(drop * MathF.PI);
        float seam = (v + (0.2f * u)) % 0.11f < 0.008f ? 0.86f : 1;
        return (u - 0.52f) switch
        {
            > -0.008f and < 0.008f when v > 0.02f => Rgb(0x4A3524),
            < 0 and var aft when drop is > 0 and < 1 && -aft < (0.38f * drop) + belly =>
                Rgb(0xFBF6EA, seam * (0.84f - (0.5f * aft))),
            > 0.025f and var fore when drop is > 0.1f and < 1.03f && fore < (0.42f * (drop - 0.1f)) + belly =>
                Rgb(jib, seam * (1.05f - fore)),
            > -0.22f and < 0.12f when v > 0.845f => Rgb(v is > 0.858f and < 0.874f && u % 0.07f < 0.04f ? 0x1C2733 : 0xD9C7A4),
            _ => Vector4.Zero,
        };
    }
}
