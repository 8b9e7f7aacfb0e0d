using System.Numerics;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Frames;
using static StreamConceal.Concealment.Backward.Model.ErrorTerm;

namespace StreamConceal.Concealment.Backward.Model;

/// <summary>
/// What a network is told about a cell: how strong the error terms are, how alike, and in what context. It sees no samples,
/// so it cannot learn what pictures look like, and cannot invent any.
/// </summary>
internal static class Features
{
    /// <summary>Features come in fours. This many describe the context.</summary>
    public const int ContextFours = 18;

    public const int Count = 4 * (ContextFours + CellSpectra.Count + PairCount);

    private const int PairCount = 16;

    /// <summary>Added to energies, so that two faint error terms do not count as alike.</summary>
    private const float Faint = 16;

    private static readonly (ErrorTerm, ErrorTerm)[] Pairs =
    [
        (Carried, Change), (Carried, FromBackground), (Carried, Seams), (Carried, Detail), (Carried, Alternative),
        (Change, OtherChange), (Change, PastChange), (Change, FromBackground), (Change, Seams), (Change, Detail),
        (OtherChange, PastChange), (FromBackground, Seams), (FromBackground, Detail), (Seams, Detail), (Seams, Alternative),
        (Detail, Alternative),
    ];

    public static Span<Vector4> ContextIn(Span<float> features) =>
        MemoryMarshal.Cast<float, Vector4>(features)[..ContextFours];

    /// <summary>Sets the level of each error term in each band, and the correlations.</summary>
    /// <param name="products">Of the error terms with each other.</param>
    /// <param name="features">All features of the cell.</param>
    public static void Describe(ReadOnlySpan<float> products, Span<float> features)
    {
        Span<Vector4> target = MemoryMarshal.Cast<float, Vector4>(features)[ContextFours..];
        Span<Vector4> scales = stackalloc Vector4[CellSpectra.Count];
        for (int term = 0; term < CellSpectra.Count; term++)
        {
            Vector4 energies = Product(products, (ErrorTerm)term, (ErrorTerm)term);
            target[term] = Levels.Of(energies);
            scales[term] = Vector4.One / Vector4.SquareRoot(energies + new Vector4(Faint));
        }

        for (int pair = 0; pair < PairCount; pair++)
        {
            (ErrorTerm first, ErrorTerm second) = Pairs[pair];
            target[CellSpectra.Count + pair] = Product(products, first, second) * scales[(int)first] * scales[(int)second];
        }
    }

    /// <summary>The inner product of two error terms in each band.</summary>
    public static Vector4 Product(ReadOnlySpan<float> products, ErrorTerm first, ErrorTerm second)
    {
        const int Band = CellSpectra.Count * CellSpectra.Count;
        products = products.Slice(((int)first * CellSpectra.Count) + (int)second, (3 * Band) + 1);
        return new Vector4(products[0], products[Band], products[2 * Band], products[3 * Band]);
    }
}
