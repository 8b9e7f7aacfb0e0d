using System.Numerics;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;

namespace StreamConceal.Concealment.Restoration.Model;

/// <summary>
/// What a network is told about a cell: how strong the clues are, how alike, and in what circumstances. It sees no samples,
/// so it cannot learn what pictures look like, and cannot invent any.
/// </summary>
internal static class Features
{
    /// <summary>Features come in fours. This many describe the circumstances.</summary>
    public const int Circumstances = 18;

    public const int Count = 4 * (Circumstances + CellSpectra.Count + PairCount);

    private const int PairCount = 16;

    /// <summary>Added to energies, so that two faint clues do not count as alike.</summary>
    private const float Faint = 16;

    private static readonly (Clue, Clue)[] Pairs =
    [
        (Clue.Carried, Clue.Change), (Clue.Carried, Clue.Backdrop), (Clue.Carried, Clue.Seams), (Clue.Carried, Clue.Detail),
        (Clue.Carried, Clue.Rival), (Clue.Change, Clue.OtherChange), (Clue.Change, Clue.PastChange), (Clue.Change, Clue.Backdrop),
        (Clue.Change, Clue.Seams), (Clue.Change, Clue.Detail), (Clue.OtherChange, Clue.PastChange), (Clue.Backdrop, Clue.Seams),
        (Clue.Backdrop, Clue.Detail), (Clue.Seams, Clue.Detail), (Clue.Seams, Clue.Rival), (Clue.Detail, Clue.Rival),
    ];

    public static Span<Vector4> CircumstancesIn(Span<float> features) =>
        MemoryMarshal.Cast<float, Vector4>(features)[..Circumstances];

    /// <summary>Sets the level of each clue in each band, and the correlations.</summary>
    /// <param name="products">Of the clues with each other.</param>
    /// <param name="features">All features of the cell.</param>
    public static void Describe(ReadOnlySpan<float> products, Span<float> features)
    {
        Span<Vector4> target = MemoryMarshal.Cast<float, Vector4>(features)[Circumstances..];
        Span<Vector4> scales = stackalloc Vector4[CellSpectra.Count];
        for (int clue = 0; clue < CellSpectra.Count; clue++)
        {
            Vector4 energies = Product(products, (Clue)clue, (Clue)clue);
            target[clue] = Levels.Of(energies);
            scales[clue] = Vector4.One / Vector4.SquareRoot(energies + new Vector4(Faint));
        }

        for (int pair = 0; pair < PairCount; pair++)
        {
            (Clue first, Clue second) = Pairs[pair];
            target[CellSpectra.Count + pair] = Product(products, first, second) * scales[(int)first] * scales[(int)second];
        }
    }

    /// <summary>The inner product of two clues in each band.</summary>
    public static Vector4 Product(ReadOnlySpan<float> products, Clue first, Clue second)
    {
        const int Band = CellSpectra.Count * CellSpectra.Count;
        products = products.Slice(((int)first * CellSpectra.Count) + (int)second, (3 * Band) + 1);
        return new Vector4(products[0], products[Band], products[2 * Band], products[3 * Band]);
    }
}
