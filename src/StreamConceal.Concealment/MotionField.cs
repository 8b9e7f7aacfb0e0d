using System.Numerics;

namespace StreamConceal.Concealment;

/// <summary>
/// The motion of each 8×8 block of a picture, in luma samples for one frame interval. As in H.264, a vector points
/// from the block to where its content was before.
/// </summary>
public sealed class MotionField
{
    /// <summary>Width and height of a block in luma samples.</summary>
    public const int BlockSize = 8;

    private readonly Vector2[] vectors;

    /// <summary>Makes a field for the picture that <paramref name="damage"/> covers, with all motion unknown.</summary>
    public MotionField(DamageMap damage)
    {
        ArgumentNullException.ThrowIfNull(damage);
        Columns = 2 * damage.Columns;
        Rows = 2 * damage.Rows;
        vectors = new Vector2[Columns * Rows];
        Vectors.Fill(Unknown);
    }

    /// <summary>
    /// The value for a block without motion, such as an intra block. Any vector that is not finite means the same.
    /// </summary>
    public static Vector2 Unknown => new(float.NaN);

    /// <summary>Blocks in a row: two for each macroblock.</summary>
    public int Columns { get; }

    /// <summary>Rows of blocks: two for each macroblock.</summary>
    public int Rows { get; }

    /// <summary>One vector for each block, row by row.</summary>
    public Span<Vector2> Vectors => vectors;

    internal Span<Vector2> Row(int y) => vectors.AsSpan(y * Columns, Columns);

    internal bool Fits(DamageMap damage) => Columns == 2 * damage.Columns && Rows == 2 * damage.Rows;
}
