using System.Numerics;
using StreamConceal.Concealment.Adaptive.Prediction;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Lineages;

/// <summary>Moves the blocks that were decoded with wrong vectors to where the right ones would have put them.</summary>
internal sealed class LineageShifter
{
    private readonly Vector2[] shiftOfLineage = new Vector2[byte.MaxValue + 1];
    private readonly Grid<Vector2> shifts = new();
    private readonly Grid<Vector2> noUncertainty = new();
    private readonly Scene scene = new();
    private readonly BandPainter painter;
    private DamageMap moved = new(1, 1);
    private Picture decoded;

    public LineageShifter() => painter = new BandPainter(scene, shifts, noUncertainty);

    /// <param name="picture">Its holes are still empty, so blocks next to them stay.</param>
    /// <param name="damage">Those holes.</param>
    /// <param name="lineages">Of each block.</param>
    /// <param name="errors">Of each lineage, for one frame interval.</param>
    /// <param name="distance">Frames back to the reference.</param>
    public void Shift(Picture picture, DamageMap damage, Grid<byte> lineages, ReadOnlySpan<Vector2> errors, int distance)
    {
        for (int lineage = 0; lineage < errors.Length; lineage++)
        {
            shiftOfLineage[lineage] = Vector2.Round(errors[lineage] * (-4 * distance)) / 4;
        }

        if (!shiftOfLineage.AsSpan().ContainsAnyExcept(Vector2.Zero))
        {
            return;
        }

        Plan(damage, lineages);
        decoded = decoded.HasSizeOf(picture) ? decoded : Picture.Allocate(picture.Width, picture.Height);
        picture.CopyTo(decoded);
        scene.Set(picture, moved, new ReferencePicture(decoded), next: null);
        for (int row = 0; row < scene.Rows; row += BandPainter.Rows)
        {
            if (scene.HasLossIn(row, row + BandPainter.Rows - 1))
            {
                painter.Paint(row, tolerance: 0);
            }
        }
    }

    private void Plan(DamageMap damage, Grid<byte> lineages)
    {
        shifts.Resize(lineages.Columns, lineages.Rows);
        noUncertainty.Resize(lineages.Columns, lineages.Rows);
        moved = moved.Columns == damage.Columns && moved.Rows == damage.Rows ? moved : new DamageMap(damage.Columns, damage.Rows);
        moved.Lost.Clear();
        for (int y = 0; y < lineages.Rows; y++)
        {
            Span<bool> marks = moved.Row(y / 2);
            for (int x = 0; x < lineages.Columns; x++)
            {
                marks[x / 2] |= (shifts[x, y] = shiftOfLineage[lineages[x, y]]) != default;
            }
        }

        for (int block = 0; damage.Lost[block..].IndexOf(true) is >= 0 and int skipped; block++)
        {
            (int row, int column) = Math.DivRem(block += skipped, damage.Columns);
            for (int y = Math.Max(0, row - 1); y <= Math.Min(row + 1, damage.Rows - 1); y++)
            {
                moved.Row(y)[Math.Max(0, column - 1)..Math.Min(column + 2, damage.Columns)].Clear();
            }
        }
    }
}
