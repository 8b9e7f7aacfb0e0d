using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment;

/// <summary>
/// A rough estimate of the squared error of each 8×8 block of a picture: what concealment has put there, or what
/// prediction has carried there from earlier pictures.
/// </summary>
internal sealed class DriftMap
{
    private readonly Grid<Drift> errors = new();

    /// <summary>Whether nothing in the picture descends from a concealed block.</summary>
    public bool IsClean { get; private set; } = true;

    public float this[int x, int y] => At(x, y).Error;

    /// <inheritdoc cref="Drift.Allowance"/>
    public float Allowance(int x, int y) => At(x, y).Allowance;

    /// <summary>Replaces the estimate for a block of a picture that is not clean.</summary>
    public void Set(int x, int y, Drift drift) => errors[x, y] = drift;

    public float OfMacroblock(int column, int row) =>
        (this[2 * column, 2 * row] + this[(2 * column) + 1, 2 * row]
            + this[2 * column, (2 * row) + 1] + this[(2 * column) + 1, (2 * row) + 1]) / 4;

    public void Clear() => IsClean = true;

    public void Reserve(DamageMap layout) => errors.Resize(2 * layout.Columns, 2 * layout.Rows);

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
            Span<Drift> row = errors.Row(y);

            // Under a fixed camera most blocks stand still, and keep what was there.
            bool isCopied = before is { IsClean: false } && after is null;
            if (isCopied)
            {
                before!.errors.Row(y).CopyTo(row);
            }

            for (int x = 0; x < row.Length; x++)
            {
                if (isCopied && vectors[x] == default)
                {
                    continue;
                }

                if (!vectors[x].IsKnown())
                {
                    // An intra block is predicted from its left and upper neighbours.
                    row[x] = lost[x / 2] ? default : Drift.Mean(x > 0 ? row[x - 1] : default, y > 0 ? errors[x, y - 1] : default);
                    continue;
                }

                Drift error = before?.Sample(x, y, vectors[x] * previous.Distance) ?? default;
                row[x] = after is null ? error : Drift.Mean(error, after.Sample(x, y, vectors[x] * -ahead));
            }
        }
    }

    /// <summary>Makes room for errors in a picture of this many blocks. A clean map starts with none.</summary>
    public void Open(int columns, int rows)
    {
        if (IsClean)
        {
            errors.Resize(columns, rows);
            errors.Cells.Clear();
            IsClean = false;
        }
    }

    /// <summary>The drift under a block that is moved by <paramref name="displacement"/> samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Drift Sample(int x, int y, Vector2 displacement) =>
        IsClean || displacement == default ? At(x, y) : Interpolate(x, y, displacement);

    private Drift At(int x, int y) => IsClean ? default : errors[x, y];

    private Drift Interpolate(int x, int y, Vector2 displacement)
    {
        (int left, int top, Vector2 share) = errors.Locate(x, y, displacement);
        Drift upper = Drift.Lerp(errors[left, top], errors[left + 1, top], share.X);
        return Drift.Lerp(upper, Drift.Lerp(errors[left, top + 1], errors[left + 1, top + 1], share.X), share.Y);
    }
}
