using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Spatial;

/// <summary>
/// Handles what motion cannot explain: fades, flashes and cuts. It fits received = gain · predicted + offset on the
/// means of macroblocks, with an offset that varies smoothly, and applies that to the holes. At a cut, or without
/// a reference, the gain is zero, which leaves a purely spatial fill.
/// </summary>
internal sealed class ToneCorrector(Scene scene)
{
    // Limits on the mean absolute difference between the received and the predicted means, in levels.
    private const float Unchanged = 6;
    private const float Cut = 15;

    /// <summary>A variance that is added to both sides of the fit, and pulls the gain of a flat picture towards 1.</summary>
    private const float Flat = 20;

    /// <summary>A remnant may differ by drift alone, so the smaller it is beside the hole, the more it must differ.</summary>
    private const float Caution = 0.08f;

    private const float KeepsPattern = 0.6f;
    private const int FewestBlocks = 4;
    private const int MostSamples = 150;

    private readonly Grid<Weighted> offsets = new();
    private readonly SmoothFill fill = new();
    private bool isActive;

    public float Gain { get; private set; }

    public void Correct(Grid<Vector2> vectors)
    {
        float? gain = scene.HasReference ? FitGain(vectors) : 0;
        (isActive, Gain) = (gain is not null, gain ?? 1);
        if (!isActive)
        {
            return;
        }

        FitOffsets(vectors);
        for (int block = 0; block < scene.Columns * scene.Rows; block++)
        {
            (int row, int column) = Math.DivRem(block, scene.Columns);
            for (int plane = 0; plane < 3 && scene.IsLost(column, row); plane++)
            {
                Repaint(new Block(scene.Picture, plane, column, row, DamageMap.BlockSize), plane);
            }
        }
    }

    /// <summary>What the correction makes of a predicted sample at this place.</summary>
    public float Apply(float predicted, int plane, int x, int y) =>
        isActive ? (Gain * predicted) + Offset(plane, x, y) : predicted;

    /// <summary>From a sixteenth of the samples.</summary>
    private static float Mean(Plane plane, int size, int column, int row, Vector2 displacement)
    {
        Vector2 corner = (new Vector2(column, row) * size) + (displacement * size / DamageMap.BlockSize);
        corner = Vector2.Round(Vector2.Clamp(corner, new Vector2(-size), new Vector2(plane.Width, plane.Height)));
        int sum = 0;
        for (int y = 1; y < size; y += 4)
        {
            ReadOnlySpan<byte> line = plane.Row(Math.Clamp((int)corner.Y + y, 0, plane.Height - 1));
            for (int x = 1; x < size; x += 4)
            {
                sum += line[Math.Clamp((int)corner.X + x, 0, plane.Width - 1)];
            }
        }

        return 16f * sum / (size * size);
    }

    private static Vector3 Means(Picture picture, int column, int row, Vector2 displacement) => new(
        Mean(picture.Luma, 16, column, row, displacement),
        Mean(picture.Cb, 8, column, row, displacement),
        Mean(picture.Cr, 8, column, row, displacement));

    /// <summary>Null if the prediction needs no correction.</summary>
    private float? FitGain(Grid<Vector2> vectors)
    {
        int blocks = scene.Columns * scene.Rows, step = 1 + ((blocks - scene.LostCount) / MostSamples);
        double count = 0, actuals = 0, predictions = 0, products = 0, squares = 0, differences = 0;
        for (int block = 0; block < blocks; block += step)
        {
            (int row, int column) = Math.DivRem(block, scene.Columns);
            if (scene.IsReceived(column, row))
            {
                float actual = Mean(scene.Picture.Luma, 16, column, row, default);
                float predicted = Mean(scene.Reference.Luma, 16, column, row, vectors[2 * column, 2 * row] * scene.Distance);
                (count, actuals, predictions) = (count + 1, actuals + actual, predictions + predicted);
                (products, squares) = (products + (actual * predicted), squares + (predicted * predicted));
                differences += Math.Abs(actual - predicted);
            }
        }

        float lostForEachReceived = (float)scene.LostCount / Math.Max(1, blocks - scene.LostCount);
        if (count < FewestBlocks || differences / count < Unchanged * (1 + (Caution * lostForEachReceived)))
        {
            return null;
        }

        double covariance = (products - (actuals * predictions / count)) / count;
        double variance = (squares - (predictions * predictions / count)) / count;
        float gain = (float)Math.Clamp((covariance + Flat) / (variance + Flat), 0, 1.5);

        // A flash changes as much as a cut, but keeps the picture's pattern.
        return differences / count > Cut && gain < KeepsPattern ? 0 : gain;
    }

    private void FitOffsets(Grid<Vector2> vectors)
    {
        offsets.Resize(scene.Columns, scene.Rows);
        offsets.Cells.Fill(scene.HasReceived ? default : new Weighted(new Vector3(128)));
        for (int block = 0; block < offsets.Cells.Length; block++)
        {
            (int row, int column) = Math.DivRem(block, scene.Columns);
            if (scene.IsReceived(column, row))
            {
                Vector3 predicted =
                    Gain > 0 ? Means(scene.Reference, column, row, vectors[2 * column, 2 * row] * scene.Distance) : default;
                offsets.Cells[block] = new Weighted(Means(scene.Picture, column, row, default) - (Gain * predicted));
            }
        }

        fill.Fill(offsets);
    }

    /// <summary>The offset is bilinear in each quarter of a block, so four samples of it give the rest.</summary>
    private void Repaint(in Block block, int plane)
    {
        int half = plane == 0 ? 8 : 4;
        for (int quarter = 0; quarter < 4; quarter++)
        {
            int left = (quarter & 1) * half, top = (quarter >> 1) * half, x = block.Left + left, y = block.Top + top;
            Vector2 starts = new(Offset(plane, x, y), Offset(plane, x + 1, y));
            Vector2 down = new Vector2(Offset(plane, x, y + 1), Offset(plane, x + 1, y + 1)) - starts;
            for (int line = top; line < Math.Min(top + half, block.Height) && left < block.Width; line++, starts += down)
            {
                (float offset, float slope) = (starts.X, starts.Y - starts.X);
                foreach (ref byte sample in block[line][left..Math.Min(left + half, block.Width)])
                {
                    sample = Block.Round((Gain * sample) + offset);
                    offset += slope;
                }
            }
        }
    }

    private float Offset(int plane, int x, int y)
    {
        Vector2 place = (new Vector2(x + 0.5f, y + 0.5f) / (plane == 0 ? 16 : 8)) - new Vector2(0.5f);
        int left = (int)MathF.Floor(place.X), top = (int)MathF.Floor(place.Y);
        Vector3 upper = Vector3.Lerp(offsets.Nearest(left, top).Values, offsets.Nearest(left + 1, top).Values, place.X - left);
        Vector3 lower =
            Vector3.Lerp(offsets.Nearest(left, top + 1).Values, offsets.Nearest(left + 1, top + 1).Values, place.X - left);
        return Vector3.Lerp(upper, lower, place.Y - top)[plane];
    }
}
