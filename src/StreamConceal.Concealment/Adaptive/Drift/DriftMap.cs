using System.Numerics;
using StreamConceal.Concealment.Adaptive.Motion;

namespace StreamConceal.Concealment.Adaptive.Drift;

/// <summary>
/// A rough estimate of the squared error of each 8×8 block of a picture: what concealment has put there, or what
/// prediction has carried there from earlier pictures.
/// </summary>
internal sealed class DriftMap
{
    // A concealed block's error, as shares of its change from the reference and of its texture times the vector's doubt.
    private const float OfChange = 0.06f;
    private const float OfTexture = 0.4f;
    private const float MostDoubt = 6;
    private const float Least = 0.5f;
    private const float PurelySpatial = 1000;

    private readonly Grid<float> errors = new();

    /// <summary>Whether nothing in the picture descends from a concealed block.</summary>
    public bool IsClean { get; private set; } = true;

    public float this[int x, int y]
    {
        get => IsClean ? 0 : errors[x, y];
        set => errors[x, y] = value;
    }

    public float OfMacroblock(int column, int row) =>
        (this[2 * column, 2 * row] + this[(2 * column) + 1, 2 * row]
            + this[2 * column, (2 * row) + 1] + this[(2 * column) + 1, (2 * row) + 1]) / 4;

    public void Clear() => IsClean = true;

    public void CopyFrom(DriftMap other)
    {
        IsClean = other.IsClean;
        if (!IsClean)
        {
            errors.CopyFrom(other.errors);
        }
    }

    /// <summary>The bilinear value under a block that is moved by <paramref name="displacement"/> samples.</summary>
    public float Under(int x, int y, Vector2 displacement)
    {
        if (IsClean || displacement == default)
        {
            return this[x, y];
        }

        (int left, int top, Vector2 share) = errors.Locate(x, y, displacement);
        float upper = float.Lerp(errors[left, top], errors[left + 1, top], share.X);
        return float.Lerp(upper, float.Lerp(errors[left, top + 1], errors[left + 1, top + 1], share.X), share.Y);
    }

    /// <summary>Sets the received blocks from what they are predicted from.</summary>
    public void Inherit(MotionField motion, DamageMap damage, ReferencePicture previous, ReferencePicture? next)
    {
        DriftMap? before = previous.Drift, after = next?.Drift;
        IsClean = before is not { IsClean: false } && after is not { IsClean: false };
        errors.Resize(motion.Columns, motion.Rows);
        int ahead = next?.Distance ?? 0;
        for (int y = 0; y < errors.Rows && !IsClean; y++)
        {
            ReadOnlySpan<Vector2> vectors = motion.Vectors.Slice(y * errors.Columns, errors.Columns);
            ReadOnlySpan<bool> lost = damage.Lost.Slice(y / 2 * damage.Columns, damage.Columns);
            Span<float> row = errors.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                if (!vectors[x].IsKnown())
                {
                    // An intra block is predicted from its left and upper neighbours.
                    row[x] = lost[x / 2] ? 0 : ((x > 0 ? row[x - 1] : 0) + (y > 0 ? errors[x, y - 1] : 0)) / 2;
                    continue;
                }

                float error = before?.Under(x, y, vectors[x] * previous.Distance) ?? 0;
                row[x] = after is null ? error : (error + after.Under(x, y, vectors[x] * -ahead)) / 2;
            }
        }
    }

    /// <summary>Sets the blocks that have just been concealed.</summary>
    public void Assess(Scene scene, MotionEstimator motion, bool isPurelySpatial)
    {
        if (IsClean)
        {
            errors.Resize(2 * scene.Columns, 2 * scene.Rows);
            errors.Cells.Clear();
            IsClean = false;
        }

        for (int y = 0; y < errors.Rows; y++)
        {
            for (int x = 0; x < errors.Columns; x++)
            {
                if (scene.IsLost(x / 2, y / 2))
                {
                    errors[x, y] =
                        isPurelySpatial ? PurelySpatial : Concealed(scene, x, y, motion.Vectors[x, y], motion.Doubts[x, y]);
                }
            }
        }
    }

    private static float Concealed(Scene scene, int x, int y, Vector2 vector, Vector2 doubt)
    {
        float error = Least + (scene.Previous?.Drift?.Under(x, y, vector * scene.Distance) ?? 0);
        if (doubt == default)
        {
            return error;
        }

        Block block = new(scene.Picture, 0, x, y, MotionField.BlockSize);
        float change = block.Minus(new Block(scene.Reference, 0, x, y, MotionField.BlockSize)).MeanSquare;
        return error + (OfChange * change) + (OfTexture * block.Texture() * Math.Min(doubt.LengthSquared(), MostDoubt));
    }
}
