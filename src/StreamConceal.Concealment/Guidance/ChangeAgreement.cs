using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Guidance;

/// <summary>
/// Checks that the two streams change alike from one comparison to the next. A fixed camera's second stream still looks
/// right as a whole when it is frozen or seconds behind; only what moves gives it away.
/// </summary>
internal sealed class ChangeAgreement
{
    /// <summary>A cell has changed if its mean squared change exceeds this, and several times its noise.</summary>
    private const float LeastChange = 30;

    /// <summary>Drift changes the main picture too, so there a vote against counts for less.</summary>
    private const float TaintedVote = 0.3f;
    private const float VotesToDecide = 4;

    private readonly Grid<float> mainBefore = new();
    private readonly Grid<float> subBefore = new();
    private readonly Grid<bool> wasReliable = new();
    private (float For, float Against) votes;
    private bool hasEarlier;

    /// <summary>Null until something has moved.</summary>
    public bool? Holds { get; private set; }

    public void Forget() => (Holds, votes, hasEarlier) = (null, default, false);

    public void Vote(PlaneComparison luma)
    {
        (float agreeing, float differing) = (0, 0);
        ReadOnlySpan<float> ours = luma.Main.Cells, theirs = luma.Sub.Cells, oursBefore = mainBefore.Cells,
            theirsBefore = subBefore.Cells;
        for (int index = 0; index < luma.Cells.Cells.Length && hasEarlier; index++)
        {
            (int row, int column) = Math.DivRem(index, luma.Cells.Columns);
            if (luma.Cells.Cells[index] is not { Taint: >= 0, IsLost: false, OwnTaint: 0, IsExcluded: false } cell
                || !wasReliable.Cells[index])
            {
                continue;
            }

            Vector4 mains = default, subs = default, differences = default;
            for (int line = 0, at = luma.StartOf(column, row); line < GuideCell.Size; line++, at += luma.Sub.Columns)
            {
                Vector4 main = Vector4.Create(ours[at..]) - Vector4.Create(oursBefore[at..]);
                Vector4 sub = Vector4.Create(theirs[at..]) - Vector4.Create(theirsBefore[at..]);
                (mains, subs, differences) =
                    (mains + (main * main), subs + (sub * sub), differences + ((main - sub) * (main - sub)));
            }

            float change = Math.Max(Vector4.Sum(mains), Vector4.Sum(subs)) / 16;
            if (change > Math.Max(LeastChange, 4 * cell.Noise))
            {
                bool agrees = Vector4.Sum(differences) / 16 < change / 2;
                (agreeing, differing) = agrees
                    ? (agreeing + 1, differing)
                    : (agreeing, differing + (cell.Taint > 0 ? TaintedVote : 1));
            }
        }

        // However much moves, one comparison outweighs those before it, so that a stream which freezes is dropped at once.
        float scale = Math.Min(1, 50 / Math.Max(1, agreeing + differing)), kept = agreeing + differing >= VotesToDecide
            ? 0.5f
            : 0.9f;
        votes = ((kept * votes.For) + (scale * agreeing), (kept * votes.Against) + (scale * differing));
        Holds = votes.For + votes.Against < VotesToDecide ? Holds : votes.For > votes.Against * (Holds == true ? 1 : 2);
    }

    /// <summary>Keeps the pictures as they now are, after any correction.</summary>
    public void Remember(PlaneComparison luma)
    {
        mainBefore.CopyFrom(luma.Main);
        subBefore.CopyFrom(luma.Sub);
        wasReliable.Resize(luma.Cells.Columns, luma.Cells.Rows);
        for (int index = 0; index < wasReliable.Cells.Length; index++)
        {
            // After an outage the decoder goes on from its last reference, and not from the frame that was shown.
            wasReliable.Cells[index] = luma.Cells.Cells[index] is { OwnTaint: 0, IsLost: false };
        }

        hasEarlier = true;
    }
}
