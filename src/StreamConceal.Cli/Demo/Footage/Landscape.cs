using System.Numerics;
using static StreamConceal.Cli.Demo.Footage.Canvas;
using static StreamConceal.Cli.Demo.Footage.Noise;

namespace StreamConceal.Cli.Demo.Footage;

/// <summary>Paints the layers behind the town.</summary>
internal static class Landscape
{
    public static Canvas Sky(int width, int height) => new Canvas(width, height).Wash((x, y) =>
    {
        Vector4 air = Vector4.Lerp(Rgb(0x2F6DB8), Rgb(0xF2DFC8), Ramp(-60, 400, y));
        float cloud = Fractal(x / 210, y / 70, 6);
        float lit = Ramp(-0.07f, 0.07f, cloud - Fractal((x - 8) / 210, (y - 8) / 70, 4));
        return Vector4.Lerp(air, Vector4.Lerp(Rgb(0xCBD0E0), Rgb(0xFFF8EE), lit), 0.9f * Ramp(0.5f, 0.68f, cloud));
    });

    public static Canvas Mountains(int width, int height) => new Canvas(width, height).Wash((x, y) =>
    {
        float ridge = 52 + (190 * Fractal(x / 260, 4.5f, 2)) + (70 * Crags(x, 0));
        if (y < ridge - 1)
        {
            return Vector4.Zero;
        }

        float light = 0.85f + Math.Clamp(6 * (Crags(x - 1.5f, y - 0.5f) - Crags(x + 1.5f, y + 0.5f)), -0.3f, 0.25f);
        float snow = Ramp(225, 205, y + (220 * (Fractal(x / 26, y / 40, 4) - 0.5f)));
        Vector4 ground =
            Vector4.Lerp(Rgb(0x6C6A78, light), Vector4.Lerp(Rgb(0x8FA5CC), Rgb(0xFFF6EA), Ramp(0.6f, 1, light)), snow);
        return Vector4.Lerp(ground, Rgb(0xA9BAD2), 0.12f + (0.6f * Ramp(190, 380, y))) * Ramp(-1, 1, y - ridge);
    });

    public static Canvas Forest(int width, int height)
    {
        const int Trees = 2600;
        static float Crest(float x) => 215 + (130 * Fractal(x / 330, 9.5f, 3));

        Canvas hill = new Canvas(width, height).Wash((x, y) =>
            Rgb(0x5E8040, 0.6f + (0.8f * Fractal(x / 30, y / 12, 4))) * Ramp(-1, 1, y - Crest(x)));
        for (int tree = 0; tree < Trees; tree++)
        {
            float x = White(tree, 1) * width;
            float depth = (float)tree / Trees;
            float foot = Crest(x) + 4 + (depth * 130);
            if (Smooth(x / 90, foot / 40) > 0.25f)
            {
                int colour = White(tree, 3) switch { < 0.08f => 0xB89232, < 0.5f => 0x2F5C38, _ => 0x456F3A };
                PaintFir(hill, (int)x, (int)foot, (int)(16 + (14 * White(tree, 2)) + (14 * depth)), colour);
            }
        }

        return hill;
    }

    private static float Crags(float x, float y) => MathF.Abs((2 * Fractal(x / 85, y / 120, 5)) - 1);

    private static void PaintFir(Canvas hill, int centre, int foot, int tall, int colour)
    {
        int reach = tall / 3;
        hill.Paint(centre - reach, foot - tall, 2 * reach, tall, (x, y) =>
        {
            float side = (x - reach) / reach;
            float bough = y / 5 % 1;
            return MathF.Abs(side) < y / tall * (0.65f + (0.35f * bough))
                ? Rgb(colour, 0.85f - (0.6f * side) - (0.25f * y / tall) + (0.4f * White(centre + (int)x, foot + (int)y)))
                : Vector4.Zero;
        });
    }
}
