using System.Numerics;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Restoration.Frames;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>The features of a cell that do not come from its clues. A change here needs a newly trained model.</summary>
internal readonly ref struct Circumstances(in Step step, Findings findings)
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
        Vector4 link = frame.Later[x, y];
        features[0] = frame.Marks[x, y];
        features[1] = frame.Vicinity[x, y];
        features[2] = frame.Doubts[x, y];
        features[3] = origin.Marks.Under(x, y, vector);
        features[4] = origin.Vicinity.Under(x, y, vector);
        features[5] = findings.CarriedDoubts[x, y];
        features[6] = opposite?.Marks.Under(x, y, otherVector) ?? default;
        features[7] = opposite?.Doubts.Under(x, y, otherVector) ?? default;
        features[8] = MeanStrengths(x, y, Near);
        features[9] = MeanStrengths(x, y, Far);
        features[10] = new(Levels.OfLength(vector), Levels.OfLength(vector + otherVector), link.Z, link.W);
        features[11] = new(findings.Backdrop.Standing(x, y), Levels.OfLength(vector - pastVector));
        features[12] = new(
            Flag(frame.Role.IsBidirectional), Flag(frame.Role.IsReference),
            step.Polishes ? Flag(origin.Role.IsBidirectional) : MathF.Log(Math.Abs(frame.Number - origin.Number)),
            Flag(origin.Role.IsReference));
        Vector2 source = new Vector2(x, y) + (vector / Cell.Size);
        Vector2 last = new(frame.Columns - 1, frame.Rows - 1), margin = new(0.25f);
        bool isOutside = source != Vector2.Clamp(source, -margin, last + margin);
        float nearness = opposite is null ? 0 : 1f / Math.Abs(frame.Number - opposite.Number);
        features[13] = new(findings.Backdrop.Fidelity, nearness, frame.Stillness, Flag(isOutside));
        features[14] = step.FollowsChain ? MeanTestimony(x, y, 2 * Far) : MeanStrengths(x, y, 3 * Far);
        features[15] = step.FollowsChain ? MeanTestimony(x, y, Math.Max(frame.Columns, frame.Rows)) : default;
        features[16] = new((step.Side < 0 ? frame : origin).Novelty, step.Healing(x, y, vector), Flag(vector == default));
        features[17] = step.Polishes ? frame.FirstDoubts[x, y] : origin.FirstDoubts.Under(x, y, vector);
    }

    private static float Flag(bool value) => value ? 1 : 0;

    /// <summary>The weighted means, and how much weight there is.</summary>
    private Vector4 MeanTestimony(int x, int y, int distance)
    {
        (Vector4 sum, int count) = findings.WitnessSums.Around(x, y, distance, distance);
        return (sum / (Math.Max(0, sum.W) + 0.25f)) with { W = MathF.Sqrt(2 * Math.Max(0, sum.W) / count) };
    }

    /// <summary>The means over the cells that are judged, and the share of those.</summary>
    private Vector4 MeanStrengths(int x, int y, int distance)
    {
        (Vector4 sum, int count) = findings.StrengthSums.Around(x, y, distance, distance);
        return (sum / sum.W) with { W = sum.W / count };
    }
}
