using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Guidance;

/// <summary>What is known of a square of the second stream's samples.</summary>
internal struct GuideCell
{
    public const int Size = 4;

    /// <summary>The mean squared difference between the two streams.</summary>
    public float Difference;

    /// <summary>The mean squared gradient of the second stream.</summary>
    public float Texture;

    /// <summary>The difference that two clean streams would show here.</summary>
    public float Noise;

    /// <summary>The difference that clean frames have shown here lately.</summary>
    public float Usual;

    /// <summary>The worst level under it in the main picture; <see cref="Outside"/> beyond that picture.</summary>
    public int Taint;

    public bool IsLost;
    public byte OwnTaint;

    /// <summary>The streams always differ here, as under a clock that is drawn on one.</summary>
    public bool IsExcluded;

    public const int Outside = -1;
}

/// <summary>
/// Shrinks one plane of the main picture to the second stream's size and compares the two. Where both are clean, it learns
/// how they differ anyway: in tone, by coding noise, and in fixed places.
/// </summary>
internal sealed class PlaneComparison(int plane)
{
    /// <summary>A cell that differs this many times more than others of its texture is no sample of coding noise.</summary>
    private const float Outlier = 8;
    private const float LeastExcluded = 100;

    /// <summary>The squared error that is expected of the second stream where it is wholly tainted.</summary>
    private const float TaintedNoise = 2500;

    private readonly Resampler shrinker = new();

    /// <summary>By the binary logarithm of the texture: a sum of differences, and its weight.</summary>
    private readonly Vector2[] noise = new Vector2[14];
    private ToneFit tone;
    private bool hasLearnt;

    /// <summary>The main picture, as the second stream would show it.</summary>
    public Grid<float> Main { get; } = new();

    /// <summary>The second stream, in the main one's tone.</summary>
    public Grid<float> Sub { get; } = new();

    /// <summary>Those at the right and lower edge overlap their neighbours.</summary>
    public Grid<GuideCell> Cells { get; } = new();

    public (float Gain, float Offset) Tone => tone.Solve();

    public void Forget()
    {
        (tone, hasLearnt) = (default, false);
        Array.Clear(noise);
    }

    /// <summary>The index of a cell's first sample.</summary>
    public int StartOf(int column, int row) =>
        (Math.Min(row * GuideCell.Size, Sub.Rows - GuideCell.Size) * Sub.Columns)
            + Math.Min(column * GuideCell.Size, Sub.Columns - GuideCell.Size);

    public void Compare(in GuideFrame main, DamageMap? lost, in GuideFrame sub, View view)
    {
        Plane theirs = sub.Picture[plane];
        Main.Resize(theirs.Width, theirs.Height);
        Sub.Resize(theirs.Width, theirs.Height);
        Cells.Resize((theirs.Width + GuideCell.Size - 1) / GuideCell.Size, (theirs.Height + GuideCell.Size - 1) / GuideCell.Size);
        if (!hasLearnt)
        {
            Cells.Cells.Clear();
        }

        shrinker.Resample(main.Picture[plane], view, Main);
        Locate(main, lost, sub, view);
        MatchTone(theirs);
        Measure();
        hasLearnt = true;
    }

    private void Locate(in GuideFrame main, DamageMap? lost, in GuideFrame sub, View view)
    {
        Vector2 size = new Vector2(main.Picture.Width, main.Picture.Height) / DamageMap.BlockSize,
            last = Vector2.Truncate(size - new Vector2(0.01f));
        Vector2 step = GuideCell.Size * size * new Vector2(view.Width / Sub.Columns, view.Height / Sub.Rows),
            origin = size * new Vector2(view.Left, view.Top);
        ReadOnlySpan<byte> levels = main.Taint.Span, own = sub.Taint.Span;
        ReadOnlySpan<bool> holes = lost is null ? default : lost.Lost;
        (Range columns, Range rows) = view.Inside(Sub.Columns, Sub.Rows);
        int toMacroblocks = plane == 0 ? 2 : 1;
        for (int row = 0; row < Cells.Rows; row++)
        {
            Span<GuideCell> cells = Cells.Row(row);
            for (int column = 0; column < cells.Length; column++)
            {
                ref GuideCell cell = ref cells[column];
                Vector2 corner = origin + (step * new Vector2(column, row));
                Vector2 from = Vector2.ClampNative(corner, default, last),
                    to = Vector2.ClampNative(corner + (0.99f * step), default, last);
                (cell.Taint, cell.IsLost) = (0, false);
                for (int y = (int)from.Y; y <= (int)to.Y && !levels.IsEmpty; y++)
                {
                    for (int at = (y * main.Columns) + (int)from.X; at <= (y * main.Columns) + (int)to.X; at++)
                    {
                        (cell.Taint, cell.IsLost) = (Math.Max(cell.Taint, levels[at]), cell.IsLost || holes.IsEmpty || holes[at]);
                    }
                }

                cell.OwnTaint = own.IsEmpty ? default : own[((row >> toMacroblocks) * sub.Columns) + (column >> toMacroblocks)];
                cell.Taint = Within(column, columns, Sub.Columns) && Within(row, rows, Sub.Rows) ? cell.Taint : GuideCell.Outside;
            }
        }

        static bool Within(int cell, Range range, int count) =>
            cell * GuideCell.Size >= range.Start.Value && Math.Min((cell + 1) * GuideCell.Size, count) <= range.End.Value;
    }

    private void MatchTone(Plane theirs)
    {
        tone.Fade(0.95f);
        ReadOnlySpan<byte> samples = theirs.Samples.Span;
        for (int row = 0; row < Sub.Rows / GuideCell.Size; row++)
        {
            for (int column = 0; column < Sub.Columns / GuideCell.Size; column++)
            {
                // Means, since the second stream has lost some of its contrast to coding.
                if (Cells[column, row] is { Taint: 0, OwnTaint: 0, IsExcluded: false } && ((column + row) & 1) == 0)
                {
                    Vector4 ours = default;
                    int sum = 0;
                    for (int y = row * GuideCell.Size; y < (row + 1) * GuideCell.Size; y++)
                    {
                        ReadOnlySpan<byte> four = samples.Slice((y * theirs.Stride) + (column * GuideCell.Size), GuideCell.Size);
                        (ours, sum) = (ours + Vector4.Create(Main.Row(y)[(column * GuideCell.Size)..]),
                            sum + four[0] + four[1] + four[2] + four[3]);
                    }

                    tone.Add(sum / 16f, Vector4.Sum(ours) / 16);
                }
            }
        }

        (float gain, float offset) = tone.Solve();
        for (int y = 0; y < Sub.Rows; y++)
        {
            ReadOnlySpan<byte> line = theirs.Row(y);
            Span<float> toned = Sub.Row(y);
            for (int x = 0; x < line.Length; x++)
            {
                toned[x] = (gain * line[x]) + offset;
            }
        }
    }

    private void Measure()
    {
        Span<float> expected = stackalloc float[noise.Length];
        for (int bin = 0; bin < noise.Length; bin++)
        {
            // Until there are samples: what an encoder leaves at a usual quality.
            noise[bin] *= noise[bin].Y > 200 ? 0.8f : 1;
            expected[bin] = (noise[bin].X + (20 * (1 + (0.5f * bin * bin)))) / (noise[bin].Y + 20);
        }

        ReadOnlySpan<float> ours = Main.Cells, theirs = Sub.Cells;
        for (int index = 0, width = Sub.Columns; index < Cells.Cells.Length; index++)
        {
            (int row, int column) = Math.DivRem(index, Cells.Columns);
            Vector4 differences = default, gradients = default, above = default;
            for (int line = 0, at = StartOf(column, row); line < GuideCell.Size; line++, at += width)
            {
                Vector4 samples = Vector4.Create(theirs[at..]), difference = samples - Vector4.Create(ours[at..]);
                Vector4 across = samples - Vector4.Shuffle(samples, 1, 2, 3, 2), down = line == 0 ? default : samples - above;
                (differences, gradients, above) =
                    (differences + (difference * difference), gradients + (across * across) + (down * down), samples);
            }

            ref GuideCell cell = ref Cells.Cells[index];
            (cell.Difference, cell.Texture) = (Vector4.Sum(differences) / 16, Vector4.Sum(gradients) / 16);
            int bin = Math.Min(BitOperations.Log2(1 + (uint)cell.Texture), noise.Length - 1);
            if (cell is { Taint: 0, OwnTaint: 0 })
            {
                cell.Usual = hasLearnt ? float.Lerp(cell.Usual, cell.Difference, 0.25f) : cell.Difference;
                cell.IsExcluded = cell.Usual > Math.Max(LeastExcluded, Outlier * expected[bin]);
                noise[bin] += cell.IsExcluded ? default : new Vector2(Math.Min(cell.Difference, Outlier * expected[bin]), 1);
            }

            cell.Noise = expected[bin] + (TaintedNoise * cell.OwnTaint / byte.MaxValue);
        }
    }
}
