using System.Numerics;

namespace StreamConceal.Cli.Demo.Footage;

/// <summary>A painted layer. Colours are red, green, blue and opacity, with the first three multiplied by the last.</summary>
internal sealed class Canvas(int width, int height)
{
    private readonly Vector4[] pixels = new Vector4[width * height];

    public int Width => width;

    public int Height => height;

    /// <summary>An opaque colour from 0xRRGGBB, with its light scaled.</summary>
    public static Vector4 Rgb(int rgb, float light = 1) =>
        new(new Vector3(rgb >> 16, (rgb >> 8) & 0xFF, rgb & 0xFF) * (light / 255), 1);

    public static Vector4 Over(Vector4 front, Vector4 back) => front + (back * (1 - front.W));

    /// <summary>Paints the whole layer with a brush that has no hard edges.</summary>
    public Canvas Wash(Func<float, float, Vector4> brush)
    {
        Parallel.For(0, height, y =>
        {
            for (int x = 0; x < width; x++)
            {
                pixels[(y * width) + x] = Over(brush(x, y), pixels[(y * width) + x]);
            }
        });
        return this;
    }

    /// <summary>Paints a rectangle with smoothed edges. The brush is given positions from its top left corner.</summary>
    public Canvas Paint(int left, int top, int across, int down, Func<float, float, Vector4> brush)
    {
        for (int y = Math.Max(0, -top); y < Math.Min(down, height - top); y++)
        {
            for (int x = Math.Max(0, -left); x < Math.Min(across, width - left); x++)
            {
                Vector4 sum = brush(x + 0.375f, y + 0.125f) + brush(x + 0.875f, y + 0.375f)
                    + brush(x + 0.125f, y + 0.625f) + brush(x + 0.625f, y + 0.875f);
                ref Vector4 pixel = ref pixels[((top + y) * width) + left + x];
                pixel = Over(sum / 4, pixel);
            }
        }

        return this;
    }

    /// <summary>Blurs slightly, as a lens does. Finer detail than a sensor can hold would shimmer when it moves.</summary>
    public Canvas Soften()
    {
        foreach (int step in (ReadOnlySpan<int>)[1, width])
        {
            Vector4[] sharp = [.. pixels];
            for (int i = step; i < pixels.Length - step; i++)
            {
                pixels[i] = (0.2f * (sharp[i - step] + sharp[i + step])) + (0.6f * sharp[i]);
            }
        }

        return this;
    }

    /// <summary>The colour between pixels; clear outside the layer.</summary>
    public Vector4 At(float x, float y)
    {
        if (x < 0 || y < 0 || x >= width - 1 || y >= height - 1)
        {
            return Vector4.Zero;
        }

        (int column, int row) = ((int)x, (int)y);
        int index = (row * width) + column;
        return Vector4.Lerp(
            Vector4.Lerp(pixels[index], pixels[index + 1], x - column),
            Vector4.Lerp(pixels[index + width], pixels[index + width + 1], x - column),
            y - row);
    }
}
