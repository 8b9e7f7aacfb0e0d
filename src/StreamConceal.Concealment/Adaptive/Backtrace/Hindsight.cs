using System.Numerics;
using StreamConceal.Concealment.Adaptive.Motion;
using StreamConceal.Concealment.Adaptive.Prediction;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Backtrace;

/// <summary>
/// Repairs pictures backwards in time. A keyframe or a column of intra refresh shows how wrong the picture before it
/// had become. Prediction only moves an error around, so the same error, moved back along the vectors, was in the
/// earlier pictures too, back to the loss that caused it.
/// </summary>
internal sealed class Hindsight : IDisposable
{
    private const int Size = MotionField.BlockSize;

    // In squared levels: the drift worth following, the difference that means a cut, and a still block's change in a frame.
    private const float LeastDrift = 2;
    private const float CutDifference = 600;
    private const float StillChange = 4;

    /// <summary>A cut also differs by at least this share of what two unrelated pictures would.</summary>
    private const float CutShare = 0.4f;

    /// <summary>A moving block's change in one frame, as a share of its texture.</summary>
    private const float ChangeOfTexture = 0.6f;

    /// <summary>An intra block with less than this share of the drift before it is a refresh.</summary>
    private const float Refreshed = 0.2f;

    /// <summary>The sharp filter lifts middle frequencies a little, which would add up over many steps.</summary>
    private const float Softness = 0.375f;

    private readonly Scene scene = new();
    private readonly TextureMap texture = new();
    private readonly CompletedField own = new();
    private readonly CompletedField following = new();
    private readonly Grid<Vector2> vectors = new();
    private readonly Grid<Vector2> softness = new();
    private readonly HolePainter painter;
    private DamageMap refreshed = new(1, 1);
    private DamageMap known = new(1, 1);
    private DamageMap knownLater = new(1, 1);
    private ErrorPicture error;
    private ErrorPicture laterError;
    private Picture laterMovedBack;

    public Hindsight(int threads) => painter = new HolePainter(scene, vectors, softness, threads);

    /// <summary>Whether the last step found any error.</summary>
    public bool HasFound => known.Lost.Contains(true);

    /// <summary>Starts a walk back from a picture whose error is unknown.</summary>
    public void Forget() => known.Lost.Clear();

    /// <summary>
    /// Finds the error of <paramref name="annotated"/> from <paramref name="later"/>, which the previous step dealt with.
    /// </summary>
    public void StepBack(in AnnotatedPicture annotated, in AnnotatedPicture later)
    {
        if (annotated.Drift.IsClean || !annotated.Picture.HasSizeOf(later.Picture))
        {
            Forget();
            return;
        }

        Fit(annotated.Picture);
        (error, laterError, known, knownLater) = (laterError, error, knownLater, known);
        if (!Classify(annotated, later))
        {
            return;
        }

        ChooseVectors(annotated, later);
        error.Clear();
        Paint(error.Samples, known, laterError.Samples);
        Paint(laterMovedBack, refreshed, later.Picture);
        bool isCut = IsCut(annotated);
        for (int y = 0; y < vectors.Rows; y++)
        {
            for (int x = 0; x < vectors.Columns; x++)
            {
                if (refreshed[x / 2, y / 2])
                {
                    Observe(annotated, x, y, isCut);
                    known[x / 2, y / 2] = true;
                }
                else if (known[x / 2, y / 2])
                {
                    // What the later picture's error has gained from a new loss was not there yet.
                    error.Shrink(x, y, (annotated.Drift[x, y] + 1) / (later.Drift.Sample(x, y, -vectors[x, y]).Error + 1));
                }
            }
        }
    }

    /// <summary>Takes the error that the last step found out of a copy of its picture.</summary>
    public void Correct(Picture picture) => error.TakeFrom(picture, known);

    public void Dispose() => painter.Dispose();

    private void Fit(Picture picture)
    {
        if (laterMovedBack.HasSizeOf(picture))
        {
            return;
        }

        error = new ErrorPicture(picture.Width, picture.Height);
        laterError = new ErrorPicture(picture.Width, picture.Height);
        laterMovedBack = Picture.Allocate(picture.Width, picture.Height);
        refreshed = DamageMap.ForPicture(picture.Width, picture.Height);
        known = new DamageMap(refreshed.Columns, refreshed.Rows);
        knownLater = new DamageMap(refreshed.Columns, refreshed.Rows);
        vectors.Resize(2 * known.Columns, 2 * known.Rows);
        softness.Resize(vectors.Columns, vectors.Rows);
    }

    /// <summary>Marks the drifted macroblocks that the later picture refreshes, and those near an error known there.</summary>
    private bool Classify(in AnnotatedPicture annotated, in AnnotatedPicture later)
    {
        bool knowsAny = knownLater.Lost.Contains(true);
        for (int column = 0; column < known.Columns; column++)
        {
            // A scattered intra block is no witness: the encoder chose it because the scene has changed there.
            bool isRefresh = later.AreIntra(column, count: 1);
            for (int row = 0; row < known.Rows; row++)
            {
                float drift = annotated.Drift.OfMacroblock(column, row);
                refreshed[column, row] = isRefresh && !later.Damage[column, row]
                    && drift > LeastDrift && later.Drift.OfMacroblock(column, row) < Refreshed * drift;
                known[column, row] = knowsAny && drift > LeastDrift && !refreshed[column, row] && IsNearKnown(column, row);
            }
        }

        if (!knowsAny)
        {
            laterError.Clear();
        }

        return HasFound || refreshed.Lost.Contains(true);
    }

    private bool IsNearKnown(int column, int row)
    {
        for (int y = Math.Max(0, row - 1); y <= Math.Min(known.Rows - 1, row + 1); y++)
        {
            Span<bool> line = knownLater.Lost.Slice(y * known.Columns, known.Columns);
            if (line[Math.Max(0, column - 1)..Math.Min(line.Length, column + 2)].Contains(true))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The later picture's vectors lead from it to this one. Where it has none, this picture's motion goes on.</summary>
    private void ChooseVectors(in AnnotatedPicture annotated, in AnnotatedPicture later)
    {
        texture.Measure(annotated.Picture.Luma, vectors.Columns, vectors.Rows);
        bool hasLater = following.Complete(later.Motion, texture, distance: 1);
        bool hasOwn = own.Complete(annotated.Motion, texture, distance: 0);
        for (int y = 0; y < vectors.Rows; y++)
        {
            for (int x = 0; x < vectors.Columns; x++)
            {
                Vector2 next = hasLater ? following.Vectors[x, y] : own.Vectors[x, y];
                vectors[x, y] = following.Known[x / 2, y / 2] > 0 || !hasOwn ? next : (own.Vectors[x, y] + next) / 2;
                softness[x, y] = new Vector2(vectors[x, y] == default ? 0 : Softness);
            }
        }
    }

    private void Paint(Picture target, DamageMap where, Picture source)
    {
        scene.Set(target, where, previous: null, new ReferencePicture(source));
        painter.Paint();
    }

    /// <summary>Heavy drift differs from its refresh as much as a cut does, but still resembles it.</summary>
    private bool IsCut(in AnnotatedPicture annotated)
    {
        Vector2 means = default;
        float difference = 0, squares = 0, drift = 0, count = 0;
        for (int block = 0; block < refreshed.Lost.Length; block++)
        {
            if (refreshed.Lost[block])
            {
                (int row, int column) = Math.DivRem(block, refreshed.Columns);
                Block drifted = new(annotated.Picture, 0, column, row, DamageMap.BlockSize);
                Block fresh = new(laterMovedBack, 0, column, row, DamageMap.BlockSize);
                (float Mean, float MeanSquare) before = drifted.Moments(), after = fresh.Moments();
                means += new Vector2(before.Mean, after.Mean);
                squares += before.MeanSquare + after.MeanSquare;
                difference += drifted.Minus(fresh).MeanSquare;
                drift += annotated.Drift.OfMacroblock(column, row);
                count++;
            }
        }

        float ifUnrelated = squares - (2 * means.X * means.Y / Math.Max(1, count));
        return difference > Math.Max((CutDifference * count) + drift, CutShare * ifUnrelated);
    }

    /// <summary>
    /// The difference from the refreshed picture is the error plus one frame of real change; each gets its share.
    /// </summary>
    private void Observe(in AnnotatedPicture annotated, int x, int y, bool isCut)
    {
        float texture = new Block(annotated.Picture, 0, x, y, Size).Texture();
        float change = StillChange + (ChangeOfTexture * texture * Math.Min(1, vectors[x, y].Length() / 2));
        float share = isCut ? 0 : annotated.Drift[x, y] / (annotated.Drift[x, y] + change);
        error.Set(x, y, annotated.Picture, laterMovedBack, share);
    }
}
