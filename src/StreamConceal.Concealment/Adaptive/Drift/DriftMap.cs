using System.Numerics;
using System.Runtime.CompilerServices;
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

    /// <summary>The error, and the <see cref="Allowance"/>.</summary>
    private readonly Grid<Vector2> errors = new();

    /// <summary>Whether nothing in the picture descends from a concealed block.</summary>
    public bool IsClean { get; private set; } = true;

    public float this[int x, int y] => At(x, y).X;

    /// <summary>The error that concealment expected, less what healing has used up. It limits further healing.</summary>
    public float Allowance(int x, int y) => At(x, y).Y;

    /// <summary>Replaces the estimate for a block of a picture that is not clean.</summary>
    public void Revise(int x, int y, float error, float allowance) => errors[x, y] = new Vector2(error, allowance);

    public float OfMacroblock(int column, int row) =>
        (this[2 * column, 2 * row] + this[(2 * column) + 1, 2 * row]
            + this[2 * column, (2 * row) + 1] + this[(2 * column) + 1, (2 * row) + 1]) / 4;

    /// <summary>The error under a block that is moved by <paramref name="displacement"/> samples.</summary>
    public float Under(int x, int y, Vector2 displacement) => Sample(x, y, displacement).X;

    public void Clear() => IsClean = true;

    public void CopyFrom(DriftMap other)
    {
        IsClean = other.IsClean;
        if (!IsClean)
        {
            errors.CopyFrom(other.errors);
        }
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
            ReadOnlySpan<Vector2> vectors = motion.Row(y);
            ReadOnlySpan<bool> lost = damage.Row(y / 2);
            Span<Vector2> row = errors.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                if (!vectors[x].IsKnown())
                {
                    // An intra block is predicted from its left and upper neighbours.
                    row[x] = lost[x / 2] ? default : ((x > 0 ? row[x - 1] : default) + (y > 0 ? errors[x, y - 1] : default)) / 2;
                    continue;
                }

                Vector2 error = before?.Sample(x, y, vectors[x] * previous.Distance) ?? default;
                row[x] = after is null ? error : (error + after.Sample(x, y, vectors[x] * -ahead)) / 2;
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
                    errors[x, y] = isPurelySpatial
                        ? new Vector2(PurelySpatial)
                        : Concealed(scene, x, y, motion.Vectors[x, y], motion.Doubts[x, y]);
                }
            }
        }
    }

    private static Vector2 Concealed(Scene scene, int x, int y, Vector2 vector, Vector2 doubt)
    {
        Vector2 error = new Vector2(Least) + (scene.Previous?.Drift?.Sample(x, y, vector * scene.Distance) ?? default);
        if (doubt == default)
        {
            return error;
        }

        Block block = new(scene.Picture, 0, x, y, MotionField.BlockSize);
        float change = block.Minus(new Block(scene.Reference, 0, x, y, MotionField.BlockSize)).MeanSquare;
        float misplaced = block.Texture() * Math.Min(doubt.LengthSquared(), MostDoubt);
        return error + new Vector2(OfChange * change) + new Vector2(OfTexture * misplaced);
    }

    private Vector2 At(int x, int y) => IsClean ? default : errors[x, y];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector2 Sample(int x, int y, Vector2 displacement) =>
        IsClean || displacement == default ? At(x, y) : Interpolate(x, y, displacement);

    private Vector2 Interpolate(int x, int y, Vector2 displacement)
    {
        (int left, int top, Vector2 share) = errors.Locate(x, y, displacement);
        Vector2 upper = Vector2.Lerp(errors[left, top], errors[left + 1, top], share.X);
        return Vector2.Lerp(upper, Vector2.Lerp(errors[left, top + 1], errors[left + 1, top + 1], share.X), share.Y);
    }
}
