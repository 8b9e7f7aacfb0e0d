using System.Numerics;
using static StreamConceal.Cli.Demo.Footage.Canvas;
using static StreamConceal.Cli.Demo.Footage.Noise;

namespace StreamConceal.Cli.Demo.Footage;

/// <summary>Paints a row of timber houses on a stone quay.</summary>
internal static class Town
{
    private const int QuayHeight = 18;
    private const int StoreyHeight = 27;
    private const int Trim = 0xF4EFE4;

    private static readonly int[] Paints = [0xB5372A, 0xE5AC3C, 0xEDE6D6, 0x3E6F96, 0xD0703A, 0x7F2A28, 0x6E9A86, 0xE8CF8E];

    public static Canvas Paint(int width, int height)
    {
        Canvas town = new(width, height);
        int street = height - QuayHeight;
        for (int house = 0, left = 0; left < width; house++)
        {
            int bays = 2 + (int)(2.6f * White(house, 11));
            int across = 12 + (bays * 19);
            int storeys = 2 + (int)(2.4f * White(house, 12));
            PaintHouse(town, left, street, across, bays, storeys, Paints[house * 3 % Paints.Length]);
            left += across + (White(house, 13) < 0.25f ? 34 : 3);
        }

        return town.Paint(0, street, width, QuayHeight, (x, y) =>
        {
            int course = (int)(y / 6);
            float along = (x / 15) + (course * 0.4f);
            bool isJoint = y % 6 < 1 || along % 1 < 0.07f;
            return Rgb(0x9A9080, isJoint ? 0.45f : 0.8f + (0.4f * White((int)along, course)) - (y / 50));
        });
    }

    private static void PaintHouse(Canvas town, int left, int street, int across, int bays, int storeys, int paint)
    {
        int gable = across * 11 / 20;
        int eaves = street - (storeys * StoreyHeight) - 4;
        town.Paint(left, eaves - gable, across, street - eaves + gable, (x, y) =>
        {
            float belowRoof = y - (gable * MathF.Abs((2 * x / across) - 1));
            float weather = 0.8f + (0.35f * Fractal((left + x) / 16, y / 9, 3));
            return belowRoof switch
            {
                < 0 => Vector4.Zero,
                < 4 => Rgb(0x4A3432, weather),
                < 7 => Rgb(Trim),
                _ when x < 2 || x > across - 2 => Rgb(Trim, x < 2 ? 1 : 0.7f),
                _ => Rgb(paint, weather * (y % 4.5f < 1 ? 0.8f : 1.05f) * (0.65f + (0.35f * Ramp(7, 16, belowRoof)))),
            };
        });

        if (bays > 2)
        {
            PaintWindow(town, left + (across / 2) - 6, eaves - 17);
        }

        for (int opening = 0; opening < bays * storeys; opening++)
        {
            (int storey, int bay) = Math.DivRem(opening, bays);
            (int x, int y) = (left + 9 + (bay * 19), eaves + 6 + (storey * StoreyHeight));
            if (storey == storeys - 1 && bay == left % bays)
            {
                town.Paint(x, y, 13, street - y, (u, v) => Rgb(u is < 1.5f or > 11.5f || v < 1.5f ? Trim : 0x3C2A20));
            }
            else
            {
                PaintWindow(town, x, y);
            }
        }
    }

    private static void PaintWindow(Canvas town, int left, int top) => town.Paint(left, top, 13, 18, (x, y) =>
        y > 17 ? Rgb(0x302820) * 0.5f
        : x is < 1.5f or > 11.5f or (> 6 and < 7) || y is < 1.5f or > 15.5f or (> 6.5f and < 7.5f) ? Rgb(Trim)
        : Vector4.Lerp(Rgb(0x1C2733), Rgb(0x7FA2C0), White(left, top) * (1 - (y / 18))));
}
