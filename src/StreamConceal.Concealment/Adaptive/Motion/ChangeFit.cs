using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// How one motion field differs from another over the whole picture: an affine map, which covers a camera's shake, roll,
/// zoom and rolling shutter. It is fitted by reweighted least squares, so that objects and stray vectors do not count.
/// </summary>
internal sealed class ChangeFit
{
    private const int MostSamples = 1200;
    private const int Rounds = 5;

    /// <summary>A sample that misses by this much, squared, counts a quarter in the last round.</summary>
    private const float Outlier = 1;

    /// <summary>
    /// Each earlier round is this much more tolerant, which leads the fit to the largest group. The first must reach as
    /// far as a camera can jolt, or the fit stays at zero.
    /// </summary>
    private const float Tightening = 7;

    // The weights that hold the shift and the slopes at zero; for the slopes, also as a share of the samples' own.
    private const float ShiftPrior = 0.5f;
    private const float SlopePrior = 5;
    private const float SlopeShare = 0.015f;

    // Place is relative to the centre of the samples, in half picture widths.
    private readonly (Vector2 Place, Vector2 Change, Vector2 Weight)[] samples = new (Vector2, Vector2, Vector2)[MostSamples];
    private Vector2 centre;
    private float scale;
    private Vector2 shift;
    private Vector2 slopeAcross;
    private Vector2 slopeDown;

    public Vector2 this[int x, int y] => At((new Vector2(x, y) - centre) * scale);

    /// <summary>
    /// Fits <paramref name="to"/> − <paramref name="from"/> where both are known. With nothing known it is zero.
    /// </summary>
    /// <param name="from">A vector for each 8×8 block.</param>
    /// <param name="to">The same blocks.</param>
    /// <param name="texture">Of the reference picture.</param>
    /// <param name="distance">Frames from the blocks of <paramref name="to"/> back to that picture.</param>
    public void Fit(Grid<Vector2> from, ReadOnlySpan<Vector2> to, TextureMap texture, int distance)
    {
        int step = Math.Max(2, (int)MathF.Sqrt((float)to.Length / MostSamples) + 1), count = 0;
        Vector3 moment = default;
        for (int y = 0; y < from.Rows; y += step)
        {
            for (int x = 0; x < from.Columns && count < MostSamples; x += step)
            {
                Vector2 vector = to[(y * from.Columns) + x];
                if (vector.IsKnown())
                {
                    Vector2 weight = texture.At(x, y, vector * distance);
                    samples[count++] = (new Vector2(x, y), vector - from[x, y], weight);
                    moment += new Vector3(x, y, 1) * (weight.X + weight.Y);
                }
            }
        }

        (centre, scale) = (count == 0 ? default : new Vector2(moment.X, moment.Y) / moment.Z, 2f / from.Columns);
        shift = slopeAcross = slopeDown = default;
        foreach (ref (Vector2 Place, Vector2, Vector2) sample in samples.AsSpan(0, count))
        {
            sample.Place = (sample.Place - centre) * scale;
        }

        for (int round = Rounds - 1; round >= 0 && count > 0; round--)
        {
            Refit(count, Outlier * MathF.Pow(Tightening, round));
        }
    }

    private Vector2 At(Vector2 place) => shift + (slopeAcross * place.X) + (slopeDown * place.Y);

    /// <summary>Solves the normal equations of both components side by side.</summary>
    private void Refit(int count, float outlier)
    {
        Vector2 w = default, wx = default, wy = default, wxx = default, wxy = default, wyy = default;
        Vector2 c = default, cx = default, cy = default;
        foreach ((Vector2 place, Vector2 change, Vector2 texture) in samples.AsSpan(0, count))
        {
            Vector2 weight = texture * (change - At(place)).Credit(outlier);
            Vector2 across = weight * place.X, down = weight * place.Y;
            (w, wx, wy) = (w + weight, wx + across, wy + down);
            (wxx, wxy, wyy) = (wxx + (across * place.X), wxy + (across * place.Y), wyy + (down * place.Y));
            (c, cx, cy) = (c + (weight * change), cx + (across * change), cy + (down * change));
        }

        // Eliminate the shift, then apply Cramer's rule to the slopes.
        Vector2 prior = new Vector2(SlopePrior) + (SlopeShare * w);
        w += new Vector2(ShiftPrior);
        (wxx, wxy, wyy) = (wxx + prior - (wx * wx / w), wxy - (wx * wy / w), wyy + prior - (wy * wy / w));
        (cx, cy) = (cx - (wx * c / w), cy - (wy * c / w));
        Vector2 determinant = (wxx * wyy) - (wxy * wxy);
        slopeAcross = ((wyy * cx) - (wxy * cy)) / determinant;
        slopeDown = ((wxx * cy) - (wxy * cx)) / determinant;
        shift = (c - (wx * slopeAcross) - (wy * slopeDown)) / w;
    }
}
