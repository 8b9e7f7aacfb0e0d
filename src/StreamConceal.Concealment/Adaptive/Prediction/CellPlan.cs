using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Adaptive.Prediction;

/// <summary>
/// The motion and the window of each cell in a band. Four patches overlap around each corner of a cell. Where their vectors agree
/// within their uncertainty, they would show the same, so one of them takes the whole weight and the others may not be needed.
/// </summary>
internal sealed class CellPlan(Grid<Vector2> vectors, Grid<Vector2> uncertainties)
{
    /// <summary>A cell just outside the band or the plane reaches into it, and its corners need one more.</summary>
    private const int Border = 2;
    private const int Half = Patch.Size / 2;
    private const int UpperCorners = 0b0011;
    private const int LowerCorners = 0b1100;
    private const int AllCorners = UpperCorners | LowerCorners;

    /// <summary>In samples. It is less than any vector but zero, so a still block stays exactly as it was.</summary>
    private const float Negligible = 0.05f;

    /// <summary>For a cell that yields and for one that takes over, and for each set of corners at which it does.</summary>
    private static readonly short[] Windows = CreateWindows();

    private readonly Grid<Vector4> cells = new();

    /// <summary>Whether the four cells at the upper left corner of each agree.</summary>
    private readonly Grid<byte> agreements = new();
    private int top;

    /// <param name="scene">It gives the distance that the vectors are to span.</param>
    /// <param name="isLuma">A luma cell is a quarter of a macroblock, and a chroma cell a whole one.</param>
    /// <param name="firstRow">Of macroblocks.</param>
    /// <param name="endRow">After the last.</param>
    /// <param name="tolerance">By how many times their uncertainty vectors may differ, and still agree.</param>
    public void Prepare(Scene scene, bool isLuma, int firstRow, int endRow, float tolerance)
    {
        int shift = isLuma ? 1 : 0;
        top = (firstRow << shift) - Border;
        cells.Resize((scene.Columns << shift) + (2 * Border), (BandPainter.Rows << shift) + (2 * Border));
        agreements.Resize(cells.Columns, cells.Rows);
        for (int y = top; y < (endRow << shift) + Border; y++)
        {
            Span<Vector4> row = cells.Row(y - top);
            Read(isLuma, y, row[Border..^Border]);
            (row[0], row[1], row[^2], row[^1]) = (row[Border], row[Border], row[^(Border + 1)], row[^(Border + 1)]);
            if (y > top)
            {
                Compare(cells.Row(y - top - 1), row, Math.Abs(scene.Distance), tolerance, agreements.Row(y - top));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (Vector2 Vector, Vector2 Uncertainty) MotionOf(int x, int y)
    {
        Vector4 cell = cells[x + Border, y - top];
        return (cell.AsVector2(), new Vector2(cell.Z, cell.W));
    }

    /// <summary>Also gives the range of its lines that have any weight, which is empty if the others paint all of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<short> WindowOf(int x, int y, out int firstLine, out int endLine)
    {
        (int column, int row) = (x + Border, y - top);
        int corners = agreements[column, row] | (agreements[column + 1, row] << 1)
            | (agreements[column, row + 1] << 2) | (agreements[column + 1, row + 1] << 3);

        // The patches of every second cell in every second row tile the plane.
        bool takesOver = ((x | y) & 1) == 0;
        firstLine = !takesOver && (corners & UpperCorners) == UpperCorners ? Half : 0;
        endLine = !takesOver && (corners & LowerCorners) == LowerCorners ? Half : Patch.Size;
        return Windows.AsSpan((corners + (takesOver ? AllCorners + 1 : 0)) * Patch.Size * Patch.Size, Patch.Size * Patch.Size);
    }

    private static void Compare(
        ReadOnlySpan<Vector4> upper, ReadOnlySpan<Vector4> lower, float distance, float tolerance, Span<byte> agree)
    {
        Vector4 scale = new(distance, distance, 1, 1), lowBefore = default, highBefore = default;
        for (int x = 0; x < agree.Length; x++)
        {
            Vector4 low = Vector4.MinNative(upper[x], lower[x]), high = Vector4.MaxNative(upper[x], lower[x]);
            Vector4 lowest = Vector4.MinNative(low, lowBefore), range = (Vector4.MaxNative(high, highBefore) - lowest) * scale;
            Vector4 allowed = new Vector4(Negligible) + (tolerance * Vector4.Shuffle(lowest, 2, 3, 2, 3));
            (agree[x], lowBefore, highBefore) = (Vector4.LessThanAll(range, allowed) ? (byte)1 : (byte)0, low, high);
        }
    }

    /// <summary>Overlapping ramps that add up to 16 along each axis, so to <see cref="BlendingKernel.WholeWeight"/>.</summary>
    private static short[] CreateWindows()
    {
        ReadOnlySpan<short> ramp = [2, 4, 5, 7, 9, 11, 12, 14, 14, 12, 11, 9, 7, 5, 4, 2];
        short[] windows = new short[2 * (AllCorners + 1) * Patch.Size * Patch.Size];
        for (int i = 0; i < windows.Length; i++)
        {
            (int x, int y, int index) = (i % Patch.Size, i / Patch.Size % Patch.Size, i / (Patch.Size * Patch.Size));
            bool agrees = ((index >> ((x / Half) + (2 * (y / Half)))) & 1) != 0;
            windows[i] = (short)(!agrees ? ramp[x] * ramp[y] : index > AllCorners ? BlendingKernel.WholeWeight : 0);
        }

        return windows;
    }

    private void Read(bool isLuma, int y, Span<Vector4> row)
    {
        int line = isLuma ? Math.Clamp(y, 0, vectors.Rows - 1) : 2 * Math.Clamp(y, 0, (vectors.Rows / 2) - 1);
        ReadOnlySpan<Vector2> moves = vectors.Row(line), spreads = uncertainties.Row(line);
        if (isLuma)
        {
            for (int x = 0; x < row.Length; x++)
            {
                row[x] = Join(moves[x], spreads[x]);
            }

            return;
        }

        ReadOnlySpan<Vector2> movesBelow = vectors.Row(line + 1), spreadsBelow = uncertainties.Row(line + 1);
        for (int x = 0; x < moves.Length; x += 2)
        {
            row[x >> 1] = 0.125f * Join(
                moves[x] + moves[x + 1] + movesBelow[x] + movesBelow[x + 1],
                spreads[x] + spreads[x + 1] + spreadsBelow[x] + spreadsBelow[x + 1]);
        }

        static Vector4 Join(Vector2 move, Vector2 spread) => new(move, spread.X, spread.Y);
    }
}
