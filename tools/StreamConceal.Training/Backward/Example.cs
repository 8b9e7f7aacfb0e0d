using System.Numerics;
using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Backward.Model;

namespace StreamConceal.Training.Backward;

/// <summary>
/// One cell, kept for training. With shares s of the error terms, the squared error left in a band is E − 2 s·c + sᵀGs, where E
/// is the error before, c its products with the error terms, and G theirs with each other. So no samples need be kept.
/// </summary>
internal readonly ref struct Example(Span<float> values)
{
    public const int Length = TailAt + CellSpectra.Bands + 1;

    private const int Terms = CellSpectra.Count;
    private const int ProductsAt = Concealment.Backward.Model.Features.Count;
    private const int MatchesAt = ProductsAt + (NetworkOutput.Shares * Terms);
    private const int TailAt = MatchesAt + NetworkOutput.Shares;

    /// <summary>How much a miss in the expected error counts beside the error itself.</summary>
    private const float OfUncertainty = 0.15f;

    private readonly Span<float> values = values;

    public Span<float> Features => values[..ProductsAt];

    /// <summary>G, for each band.</summary>
    public Span<float> Products => values[ProductsAt..MatchesAt];

    /// <summary>c, for each band.</summary>
    public Span<float> Matches => values[MatchesAt..TailAt];

    /// <summary>E, for each band.</summary>
    public Span<float> Errors => values.Slice(TailAt, CellSpectra.Bands);

    /// <summary>What a unit of squared error in this cell costs.</summary>
    public ref float Weight => ref values[Length - 1];

    /// <summary>Sets the slope of the cost by each of a network's outputs.</summary>
    public void Slopes(Pass pass, ReadOnlySpan<float> output, Span<float> slopes)
    {
        Span<float> shares = stackalloc float[NetworkOutput.Shares];
        NetworkOutput.ReadShares(output, pass, shares);
        ReadOnlySpan<float> least = NetworkOutput.Least(pass), room = NetworkOutput.Room(pass);
        slopes.Clear();
        for (int band = 0, at = 0; band < CellSpectra.Bands; band++, at += Terms)
        {
            Vector4 first = new(shares[at..]), second = new(shares[(at + 4)..]);
            float left = Errors[band];
            for (int term = 0; term < Terms; term++)
            {
                Span<float> row = Products[((at + term) * Terms)..];
                float overlap = Vector4.Sum((new Vector4(row) * first) + (new Vector4(row[4..]) * second));
                float range = room[term], above = shares[at + term] - least[term];
                left += shares[at + term] * (overlap - (2 * Matches[at + term]));
                slopes[at + term] = range == 0 ? 0 : 2 * Weight * (overlap - Matches[at + term]) * above * (1 - (above / range));
            }

            slopes[NetworkOutput.Shares + band] =
                2 * OfUncertainty * (output[NetworkOutput.Shares + band] - Levels.Of(Math.Max(0, left)));
        }
    }
}
