using System.Numerics;
using StreamConceal.Concealment.Adaptive.Motion;
using StreamConceal.Concealment.Adaptive.Prediction;

namespace StreamConceal.Concealment.Adaptive.Drift;

/// <summary>A shown picture, as <see cref="Hindsight"/> needs it.</summary>
internal readonly record struct Sight(Picture Picture, MotionField Motion, DriftMap Drift);

/// <summary>
/// Repairs pictures backwards in time. A keyframe or a column of intra refresh shows how wrong the picture before it
/// had become. Prediction only moves an error around, so the same error, moved back along the vectors, was in the
/// earlier pictures too, back to the loss that caused it.
/// </summary>
internal sealed class Hindsight : IDisposable
{
    /// <summary>Errors are kept as pictures, with this for zero.</summary>
    private const byte Zero = 128;

    private const int Size = MotionField.BlockSize;

    private readonly Scene scene = new();
    private readonly CompletedField own = new();
    private readonly CompletedField following = new();
    private readonly Grid<Vector2> vectors = new();
    private readonly Grid<Vector2> sharp = new();
    private readonly HolePainter painter;
    private DamageMap refreshed = new(1, 1);
    private DamageMap known = new(1, 1);
    private DamageMap knownLater = new(1, 1);
    private Picture error;
    private Picture laterError;
    private Picture laterMovedBack;

    public Hindsight(int threads) => painter = new HolePainter(scene, vectors, sharp, threads);

    /// <summary>Starts a walk back from a picture whose error is unknown.</summary>
    public void Forget() => known.Lost.Clear();

    /// <summary>Finds the error of <paramref name="sight"/> from <paramref name="later"/>, which the previous step dealt with.</summary>
    public void StepBack(in Sight sight, in Sight later)
    {
        if (sight.Drift.IsClean || sight.Picture.Width != later.Picture.Width || sight.Picture.Height != later.Picture.Height)
        {
            Forget();
            return;
        }

        Fit(sight.Picture);
        (error, laterError, known, knownLater) = (laterError, error, knownLater, known);
        if (!Classify(sight, later))
        {
            return;
        }

        ChooseVectors(sight, later);
        Clear(error);
        Paint(error, known, laterError);
        Paint(laterMovedBack, refreshed, later.Picture);
        bool isCut = IsCut(sight);
        for (int y = 0; y < vectors.Rows; y++)
        {
            for (int x = 0; x < vectors.Columns; x++)
            {
                if (refreshed[x / 2, y / 2])
                {
                    Observe(sight, x, y, isCut);
                    known[x / 2, y / 2] = true;
                }
                else if (known[x / 2, y / 2])
                {
                    // What the later picture's error has gained from a new loss was not there yet.
                    float share = (sight.Drift[x, y] + 1) / (later.Drift.Under(x, y, -vectors[x, y]) + 1);
                    Scale(x, y, share > 0.7f ? 1 : share);
                }
            }
        }
    }

    /// <summary>Whether the last step found any error.</summary>
    public bool HasFound => known.Lost.Contains(true);

    /// <summary>Takes the error that the last step found out of a copy of its picture.</summary>
    public void Correct(Picture picture)
    {
        for (int block = 0; block < known.Lost.Length; block++)
        {
            (int row, int column) = Math.DivRem(block, known.Columns);
            for (int plane = 0; plane < 3 && known.Lost[block]; plane++)
            {
                Block target = new(picture, plane, column, row, DamageMap.BlockSize);
                Subtract(target, target, new Block(error, plane, column, row, DamageMap.BlockSize), share: 1);
            }
        }
    }

    public void Dispose() => painter.Dispose();

    private static void Clear(Picture picture)
    {
        for (int plane = 0; plane < 3; plane++)
        {
            picture[plane].Samples.Span.Fill(Zero);
        }
    }

    /// <summary>target = <see cref="Zero"/> + share · (a − b).</summary>
    private static void Subtract(in Block target, in Block a, in Block b, float share)
    {
        int scaled = (int)(share * 256);
        for (int y = 0; y < target.Height; y++)
        {
            Span<byte> to = target[y], first = a[y], second = b[y];
            for (int x = 0; x < to.Length; x++)
            {
                to[x] = (byte)Math.Clamp(Zero + ((((first[x] - second[x]) * scaled) + 128) >> 8), 0, 255);
            }
        }
    }

    private void Fit(Picture picture)
    {
        if (error.Width == picture.Width && error.Height == picture.Height)
        {
            return;
        }

        (int width, int height) = (picture.Width, picture.Height);
        (error, laterError, laterMovedBack) = (Picture.Allocate(width, height), Picture.Allocate(width, height), Picture.Allocate(width, height));
        (refreshed, known, knownLater) = (DamageMap.ForPicture(width, height), DamageMap.ForPicture(width, height), DamageMap.ForPicture(width, height));
        vectors.Resize(2 * known.Columns, 2 * known.Rows);
        sharp.Resize(vectors.Columns, vectors.Rows);
        sharp.Cells.Fill(new Vector2(0));
    }

    /// <summary>Marks the drifted macroblocks that the later picture refreshes, and those near an error known there.</summary>
    private bool Classify(in Sight sight, in Sight later)
    {
        bool knowsAny = knownLater.Lost.Contains(true);
        float ratio = 0.2f, least = 2;
        for (int row = 0; row < known.Rows; row++)
        {
            for (int column = 0; column < known.Columns; column++)
            {
                float drift = DriftOf(sight, column, row);
                bool isIntra = !later.Motion.Vectors[2 * ((row * later.Motion.Columns) + column)].IsKnown();
                refreshed[column, row] = drift > least && isIntra && DriftOf(later, column, row) < ratio * drift;
                known[column, row] = knowsAny && drift > least && !refreshed[column, row] && IsNearKnown(column, row);
            }
        }

        if (!knowsAny)
        {
            Clear(laterError);
        }

        return HasFound || refreshed.Lost.Contains(true);
    }

    private static float DriftOf(in Sight sight, int column, int row) =>
        (sight.Drift[2 * column, 2 * row] + sight.Drift[(2 * column) + 1, 2 * row]
            + sight.Drift[2 * column, (2 * row) + 1] + sight.Drift[(2 * column) + 1, (2 * row) + 1]) / 4;

    private bool IsNearKnown(int column, int row)
    {
        for (int y = Math.Max(0, row - 1); y <= Math.Min(known.Rows - 1, row + 1); y++)
        {
            if (knownLater.Lost[((y * known.Columns) + Math.Max(0, column - 1))..((y * known.Columns) + Math.Min(known.Columns, column + 2))].Contains(true))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The later picture's vectors lead from it to this one. Where it has none, this picture's motion goes on.</summary>
    private void ChooseVectors(in Sight sight, in Sight later)
    {
        bool hasLater = following.Complete(later.Motion);
        bool hasOwn = own.Complete(sight.Motion);
        for (int y = 0; y < vectors.Rows; y++)
        {
            for (int x = 0; x < vectors.Columns; x++)
            {
                bool isKnown = following.Known[x / 2, y / 2] > 0;
                Vector2 guess = !hasLater ? own.Vectors[x, y] : !hasOwn ? following.Vectors[x, y] : (own.Vectors[x, y] + following.Vectors[x, y]) / 2;
                vectors[x, y] = isKnown ? following.Vectors[x, y] : guess;
            }
        }
    }

    private void Paint(Picture target, DamageMap where, Picture source)
    {
        scene.Set(target, where, previous: null, new ReferencePicture(source));
        painter.Paint();
    }

    private bool IsCut(in Sight sight)
    {
        float difference = 0, drift = 0, count = 0;
        for (int block = 0; block < refreshed.Lost.Length; block++)
        {
            if (refreshed.Lost[block])
            {
                (int row, int column) = Math.DivRem(block, refreshed.Columns);
                difference += new Block(sight.Picture, 0, column, row, 16).Minus(new Block(laterMovedBack, 0, column, row, 16)).MeanSquare;
                drift += DriftOf(sight, column, row);
                count++;
            }
        }

        return difference > (1000 * count) + (2 * drift);
    }

    /// <summary>The difference from the refreshed picture is the error plus one frame of real change; each gets its share.</summary>
    private void Observe(in Sight sight, int x, int y, bool isCut)
    {
        Block block = new(sight.Picture, 0, x, y, Size);
        (float mean, float square) = block.Minus(new Block(laterMovedBack, 0, x, y, Size));
        float speed = vectors[x, y].Length();
        float change = 4 + (0.3f * block.Texture() * Math.Min(1, speed / 2));
        float drift = float.Lerp(sight.Drift[x, y], Math.Max(0, square - change), 0.3f);
        float share = isCut ? 0 : drift / (drift + change);
        for (int plane = 0; plane < 3; plane++)
        {
            Subtract(new Block(error, plane, x, y, Size), new Block(sight.Picture, plane, x, y, Size), new Block(laterMovedBack, plane, x, y, Size), share);
        }
    }

    private void Scale(int x, int y, float share)
    {
        for (int plane = 0; plane < 3 && share < 1; plane++)
        {
            Block block = new(error, plane, x, y, Size);
            for (int line = 0; line < block.Height; line++)
            {
                foreach (ref byte sample in block[line])
                {
                    sample = Block.Round(Zero + ((sample - Zero) * share));
                }
            }
        }
    }
}
