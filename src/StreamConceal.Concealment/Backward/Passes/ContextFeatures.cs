using System.Numerics;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Passes;

/// <summary>The features of a cell that do not come from its error terms. A change here needs a newly trained model.</summary>
internal readonly ref struct ContextFeatures(in Step step, SweepResults sweeps)
{
    // Distances in cells.
    private const int Near = 1;
    private const int Far = 6;

    private readonly ref readonly Step step = ref step;

    public void Describe(int x, int y, Span<Vector4> features)
    {
        (FrameRecord frame, FrameRecord origin, FrameRecord? opposite) = (step.Frame, step.From, step.Other);
        Vector2 vector = frame.Towards(origin, x, y), otherVector = opposite is null ? -vector : frame.Towards(opposite, x, y);
        Vector2 pastVector = step.Past is null ? vector : origin.Towards(step.Past, x, y, vector);
        CellLink link = frame.Later[x, y];
        Novelty novelty = (step.Side < 0 ? frame : origin).Novelty;
        features[0] = CellGrids.Lanes(frame.Marks[x, y]);
        features[1] = frame.Vicinity[x, y];
        features[2] = frame.Uncertainties[x, y];
        features[3] = CellGrids.Lanes(origin.Marks.Under(x, y, vector));
        features[4] = origin.Vicinity.Under(x, y, vector);
        features[5] = sweeps.CarriedUncertainties[x, y];
        features[6] = CellGrids.Lanes(opposite?.Marks.Under(x, y, otherVector) ?? default);
        features[7] = opposite?.Uncertainties.Under(x, y, otherVector) ?? default;
        features[8] = MeanStrengths(x, y, Near);
        features[9] = MeanStrengths(x, y, Far);
        features[10] = new(Levels.OfLength(vector), Levels.OfLength(vector + otherVector), link.Use, link.Ambiguity);
        features[11] = new(Standing(sweeps.Background.Confidences[x, y]), Levels.OfLength(vector - pastVector));
        features[12] = new(
            Flag(frame.Role.IsBidirectional), Flag(frame.Role.IsReference),
            step.IsPostFilter ? Flag(origin.Role.IsBidirectional) : MathF.Log(Math.Abs(frame.Number - origin.Number)),
            Flag(origin.Role.IsReference));
        Vector2 source = new Vector2(x, y) + (vector / Cell.Size);
        Vector2 last = new(frame.Columns - 1, frame.Rows - 1), margin = new(0.25f);
        bool isOutside = source != Vector2.Clamp(source, -margin, last + margin);
        float nearness = opposite is null ? 0 : 1f / Math.Abs(frame.Number - opposite.Number);
        features[13] = new(sweeps.Background.Fidelity, nearness, frame.Stillness, Flag(isOutside));
        features[14] = step.FollowsChain ? MeanIntraChange(x, y, 2 * Far) : MeanStrengths(x, y, 3 * Far);
        features[15] = step.FollowsChain ? MeanIntraChange(x, y, Math.Max(frame.Columns, frame.Rows)) : default;
        features[16] = new(novelty.OfReceived, novelty.OfIntra, step.Filtering(x, y, vector), Flag(vector == default));
        features[17] = step.IsPostFilter ? frame.FirstUncertainties[x, y] : origin.FirstUncertainties.Under(x, y, vector);
    }

    private static float Flag(bool value) => value ? 1 : 0;

    /// <summary>The support for a remembered cell, its freshness, and its age; each from 0 to about 1.</summary>
    private static Vector3 Standing(Confidence confidence) => new(
        MathF.Sqrt((confidence.Votes + 1f) / (Confidence.MostVotes + 1)),
        confidence.IsSeen ? 1 - (confidence.Age / (1.5f * Confidence.MostAge)) : 0,
        confidence.Age / (confidence.Age + 4f));

    /// <summary>The weighted means, and how much weight there is.</summary>
    private Vector4 MeanIntraChange(int x, int y, int distance)
    {
        (Weighted sum, int count) = sweeps.IntraChangeSums.Around(x, y, distance, distance);
        return new(sum.Values / (Math.Max(0, sum.Weight) + 0.25f), MathF.Sqrt(2 * Math.Max(0, sum.Weight) / count));
    }

    /// <summary>The means over the cells that are estimated, and the share of those.</summary>
    private Vector4 MeanStrengths(int x, int y, int distance)
    {
        (Weighted sum, int count) = sweeps.StrengthSums.Around(x, y, distance, distance);
        return new(sum.Values / sum.Weight, sum.Weight / count);
    }
}
