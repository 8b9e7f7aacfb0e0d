namespace StreamConceal.Cli.Demo.Footage;

/// <summary>Repeatable randomness by position. Every result lies between 0 and 1.</summary>
internal static class Noise
{
    /// <summary>An unrelated value for each pair.</summary>
    public static float White(int x, int y)
    {
        uint bits = ((uint)x * 0x9E37_79B1) ^ ((uint)y * 0x85EB_CA77);
        bits = (bits ^ (bits >> 15)) * 0x2C1B_3C6D;
        bits = (bits ^ (bits >> 12)) * 0x297A_2D39;
        return (bits >> 8) / (float)(1 << 24);
    }

    /// <summary>Bumps about one unit wide.</summary>
    public static float Smooth(float x, float y)
    {
        (int column, int row) = ((int)MathF.Floor(x), (int)MathF.Floor(y));
        (float across, float down) = (Ramp(0, 1, x - column), Ramp(0, 1, y - row));
        return float.Lerp(
            float.Lerp(White(column, row), White(column + 1, row), across),
            float.Lerp(White(column, row + 1), White(column + 1, row + 1), across),
            down);
    }

    /// <summary>Bumps upon bumps, as in clouds and rock.</summary>
    public static float Fractal(float x, float y, int octaves)
    {
        float sum = 0;
        float total = 0;
        for (float weight = 1; octaves > 0; octaves--, weight *= 0.55f)
        {
            sum += weight * Smooth(x, y);
            total += weight;

            // Turning each octave hides the grid.
            (x, y) = ((1.6f * x) + (1.2f * y) + 7, (1.6f * y) - (1.2f * x) + 3);
        }

        return sum / total;
    }

    /// <summary>Rises smoothly from 0 at <paramref name="from"/> to 1 at <paramref name="to"/>.</summary>
    public static float Ramp(float from, float to, float value)
    {
        float t = Math.Clamp((value - from) / (to - from), 0, 1);
        return t * t * (3 - (2 * t));
    }
}
