using System.Numerics;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;
using StreamConceal.Concealment.Restoration.Model;

namespace StreamConceal.Training.Restoration;

/// <summary>
/// One cell, kept for training. With shares s of the clues, the squared error left in a band is E − 2 s·c + sᵀGs, where E is
/// the error before, c its products with the clues, and G theirs with each other. So no samples need be kept.
/// </summary>
internal readonly ref struct Example(Span<float> values)
{
    public const int Length = TailAt + CellSpectra.Bands + 1;

    private const int Clues = CellSpectra.Count;
    private const int ProductsAt = Concealment.Restoration.Model.Features.Count;
    private const int MatchesAt = ProductsAt + (Verdict.Shares * Clues);
    private const int TailAt = MatchesAt + Verdict.Shares;

    /// <summary>How much a miss in the expected error counts beside the error itself.</summary>
    private const float OfDoubt = 0.15f;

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
        Span<float> shares = stackalloc float[Verdict.Shares];
        Verdict.ReadShares(output, pass, shares);
        ReadOnlySpan<float> least = Verdict.Least(pass), room = Verdict.Room(pass);
        slopes.Clear();
        for (int band = 0, at = 0; band < CellSpectra.Bands; band++, at += Clues)
        {
            Vector4 first = new(shares[at..]), second = new(shares[(at + 4)..]);
            float left = Errors[band];
            for (int clue = 0; clue < Clues; clue++)
            {
                Span<float> row = Products[((at + clue) * Clues)..];
                float overlap = Vector4.Sum((new Vector4(row) * first) + (new Vector4(row[4..]) * second));
                float range = room[clue], above = shares[at + clue] - least[clue];
                left += shares[at + clue] * (overlap - (2 * Matches[at + clue]));
                slopes[at + clue] = range == 0 ? 0 : 2 * Weight * (overlap - Matches[at + clue]) * above * (1 - (above / range));
            }

            slopes[Verdict.Shares + band] = 2 * OfDoubt * (output[Verdict.Shares + band] - Levels.Of(Math.Max(0, left)));
        }
    }
}
