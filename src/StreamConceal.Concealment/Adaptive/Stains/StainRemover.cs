using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Stains;

/// <summary>
/// An intra block is predicted from the edge of its neighbours, so a few wrong samples there become a flat stain, which
/// the next intra block takes over. This finds an offset for each such macroblock that closes all their seams best, by
/// least squares, and takes it off.
/// </summary>
internal sealed class StainRemover
{
    // Variances in squared levels, at full taint: of a stain, and of the error in a neighbour that stays as it is.
    private const float OfStain = 2000;
    private const float OfNeighbour = 40;

    /// <summary>An offset of this many levels is halved, and a much smaller one dropped.</summary>
    private const float Slight = 2;

    private const int Sweeps = 16;
    private const float OverRelaxation = 1.7f;

    /// <summary>With a border of one macroblock all round. Only suspects have any.</summary>
    private readonly Grid<Vector3> offsets = new();

    /// <summary>Of the latest suspect in each column.</summary>
    private readonly Grid<(Seam Right, Seam Bottom)> lastSeams = new();
    private readonly Grid<Suspect> suspects = new();

    /// <summary>Corrects the suspects of <paramref name="taint"/>. Both pictures must consist of whole macroblocks.</summary>
    public void Remove(Picture picture, Picture previous, in Taint taint)
    {
        (int columns, int rows) = (taint.Damage.Columns, taint.Damage.Rows);
        offsets.Resize(columns + 2, rows + 2);
        lastSeams.Resize(columns, 1);
        suspects.Resize(columns, rows);
        offsets.Cells.Clear();
        SeamGauge gauge = new(picture, previous);
        int count = 0;
        for (int block = 0; taint.Suspects[block..].IndexOf(true) is >= 0 and int skipped; block++)
        {
            (int row, int column) = Math.DivRem(block += skipped, columns);
            (int nextRow, int nextColumn) = Math.DivRem(block + 1 + taint.Suspects[(block + 1)..].IndexOf(true), columns);
            gauge.Prefetch(nextColumn, nextRow);
            suspects.Cells[count++] = Examine(gauge, taint, column, row);
        }

        ReadOnlySpan<Suspect> found = suspects.Cells[..count];
        Relax(found);
        foreach (ref readonly Suspect suspect in found)
        {
            (int column, int row) = (suspect.Column, suspect.Row);
            Vector3 offset = offsets[column + 1, row + 1];
            offset = Vector3.Round(offset * offset * offset / ((offset * offset) + new Vector3(Slight * Slight)));
            for (int plane = 0; plane < 3 && offset != default; plane++)
            {
                new Block(picture, plane, column, row, DamageMap.BlockSize).Add(-(int)offset[plane]);
            }
        }
    }

    private static Seam Measure(in SeamGauge gauge, in Taint taint, int column, int row, bool isLeft)
    {
        (int otherColumn, int otherRow) = isLeft ? (column - 1, row) : (column, row - 1);
        if (!taint.IsReceived(column, row) || !taint.IsReceived(otherColumn, otherRow))
        {
            return default;
        }

        float untouched = (taint.IsSuspect(column, row) ? 0 : taint.Share(column, row))
            + (taint.IsSuspect(otherColumn, otherRow) ? 0 : taint.Share(otherColumn, otherRow));
        return gauge.Measure(column, row, isLeft, OfNeighbour * untouched);
    }

    /// <summary>Suspects come in raster order, so the seam with one to the left or above is measured already.</summary>
    private Suspect Examine(in SeamGauge gauge, in Taint taint, int column, int row)
    {
        Seam left = taint.IsSuspect(column - 1, row)
            ? lastSeams[column - 1, 0].Right
            : Measure(gauge, taint, column, row, isLeft: true);
        Seam top = taint.IsSuspect(column, row - 1)
            ? lastSeams[column, 0].Bottom
            : Measure(gauge, taint, column, row, isLeft: false);
        Seam right = Measure(gauge, taint, column + 1, row, isLeft: true);
        Seam bottom = Measure(gauge, taint, column, row + 1, isLeft: false);
        lastSeams[column, 0] = (right, bottom);

        Vector3 prior = new(1 / (OfStain * taint.Share(column, row)));
        Vector3 scale = new Vector3(OverRelaxation) / (prior + left.Weight + top.Weight + right.Weight + bottom.Weight);
        Vector3 pull =
            (left.Weight * left.Step) + (top.Weight * top.Step) - (right.Weight * right.Step) - (bottom.Weight * bottom.Step);
        return new Suspect(
            column, row, scale * pull, scale * left.Weight, scale * top.Weight, scale * right.Weight, scale * bottom.Weight);
    }

    /// <summary>Gauss-Seidel sweeps, from the end: a stain shows at its right and lower edges.</summary>
    private void Relax(ReadOnlySpan<Suspect> found)
    {
        Span<Vector3> cells = offsets.Cells;
        int below = offsets.Columns;
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int i = found.Length - 1; i >= 0; i--)
            {
                ref readonly Suspect suspect = ref found[i];
                int at = ((suspect.Row + 1) * below) + suspect.Column + 1;
                cells[at] = suspect.Pull + ((1 - OverRelaxation) * cells[at]) + (suspect.Left * cells[at - 1])
                    + (suspect.Top * cells[at - below]) + (suspect.Bottom * cells[at + below]) + (suspect.Right * cells[at + 1]);
            }
        }
    }

    /// <summary>One normal equation, solved for its own offset: a constant, and a factor for each neighbour's offset.</summary>
    private readonly record struct Suspect(
        int Column, int Row, Vector3 Pull, Vector3 Left, Vector3 Top, Vector3 Right, Vector3 Bottom);
}
