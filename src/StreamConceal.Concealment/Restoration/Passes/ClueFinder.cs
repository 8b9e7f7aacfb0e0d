using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;
using StreamConceal.Concealment.Restoration.Model;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>Gathers the clues and the features of cells. A change here needs a newly trained model.</summary>
[SkipLocalsInit]
internal readonly ref struct ClueFinder(in Step step, Findings findings)
{
    // Distances in cells.
    private const int Near = 1;
    private const int Far = 6;

    // The mean square of a coefficient that is as likely noise as not.
    private const float LeastNoise = 40;
    private const float NoiseOfDoubt = 4;

    private readonly Step step = step;
    private readonly BytePlanes own = new(step.Input(step.Frame));
    private readonly BytePlanes from = new(step.Input(step.From));
    private readonly BytePlanes past = new(step.Input(step.Past ?? step.From));
    private readonly BytePlanes other = new(step.Input(step.Other ?? step.Frame));
    private readonly BytePlanes decoded = new(step.Frame.Decoded);
    private readonly BytePlanes backdrop = new(findings.Backdrop.Samples);

    /// <summary>The first sweep: moves the known error into a cell, and measures its change.</summary>
    public void Carry(int x, int y)
    {
        own.Read(x, y, out Cell samples);
        (findings.Treatments[x, y], findings.Strengths[x, y]) = (Treatment.None, default);
        Vector2 vector = step.Frame.Towards(step.From, x, y);
        findings.Witnesses[x, y] = step.Polishes || (x + y) % 2 == 0 ? default : Testify(x, y, vector, samples);
        if (step.Frame.NeedsWork(x, y))
        {
            findings.CarriedDoubts[x, y] = (step.Trail?.Doubts ?? step.From.Doubts).Under(x, y, vector);
            Cell error = default;
            if (step.Trail is { HasError: true })
            {
                CellSampler.Read(step.Trail.Error, x, y, vector, out error);
            }

            float carried = Cell.Energy(error).Whole;
            bool isJudged = (findings.Treatments[x, y] = ChooseTreatment(x, y, vector)) == Treatment.Judge;
            if (isJudged)
            {
                CellSampler.Read(from, x, y, vector, out Cell moved);
                Cell.Subtract(samples, moved, out findings.Changes[x, y]);
            }

            Cell.Subtract(samples, error, out samples);
            if (isJudged)
            {
                Vector4 energies = new(Cell.Energy(findings.Changes[x, y]).Whole, carried, Cell.Energy(samples).Varying, 0);
                findings.Strengths[x, y] = Levels.Of(energies) + Vector4.UnitW;
            }
        }

        findings.Samples.Write(x, y, samples);
    }

    /// <summary>The second sweep: everything that a network needs to judge a cell.</summary>
    public void Examine(int x, int y, Case cell, Span<float> features)
    {
        Vector2 vector = step.Frame.Towards(step.From, x, y);
        (cell.X, cell.Y) = (x, y);
        findings.Samples.Read(x, y, out cell.Samples);
        own.Read(x, y, out Cell input);
        FindChanges(cell, input, vector);
        FindOthers(cell, input);
        cell.Clues.Transform();
        cell.Clues.DropMean((int)Clue.Detail);
        cell.Clues.Products(cell.Clues, cell.Products);
        Features.Describe(cell.Products, features);
        DescribeCircumstances(x, y, Features.CircumstancesIn(features));
    }

    private static void Set(Case cell, Clue clue, in Cell value) => cell.Clues.Set((int)clue, value);

    private static void SetDifference(Case cell, Clue clue, in Cell left, in Cell right)
    {
        Cell.Subtract(left, right, out Cell difference);
        Set(cell, clue, difference);
    }

    private static float Flag(bool value) => value ? 1 : 0;

    private Vector4 Testify(int x, int y, Vector2 vector, in Cell samples)
    {
        Vector4 ours = step.Frame.Marks[x, y], theirs = step.From.Marks.Under(x, y, vector);
        if ((step.Side < 0 ? ours.Y : theirs.Y) < 0.5f)
        {
            return default;
        }

        CellSampler.Read(from, x, y, vector, out Cell change);
        Cell.Subtract(samples, change, out change);
        (float whole, float varying) = Cell.Energy(change);
        float drift = Math.Max(ours.Z, theirs.Z), weight = 1 / (1 + (8 * drift * drift * drift));
        return weight * (Levels.Of(new Vector4(whole, varying, Cell.Energy(samples).Varying, 0)) + Vector4.UnitW);
    }

    /// <summary>
    /// A carried error is judged only where something has happened to it. Judging can only take from it, so each needless
    /// verdict would lose a little for good.
    /// </summary>
    private Treatment ChooseTreatment(int x, int y, Vector2 vector) =>
        !step.Polishes && step.IsSteady(x, y, vector) ? Treatment.PassOn : Treatment.Judge;

    private void FindChanges(Case cell, in Cell input, Vector2 vector)
    {
        (int x, int y) = (cell.X, cell.Y);
        Set(cell, Clue.Change, findings.Changes[x, y]);
        if (step.Other is null)
        {
            Set(cell, Clue.OtherChange, default);
        }
        else
        {
            CellSampler.Read(other, x, y, step.Frame.Towards(step.Other, x, y), out Cell moved);
            SetDifference(cell, Clue.OtherChange, input, moved);
        }

        if (step.Polishes)
        {
            decoded.Read(x, y, out Cell original);
            SetDifference(cell, Clue.PastChange, input, original);
        }
        else if (step.Past is null)
        {
            Set(cell, Clue.PastChange, default);
        }
        else
        {
            CellSampler.Read(past, x, y, vector + step.From.Towards(step.Past, x, y, vector), out Cell movedTwice);
            Cell.Subtract(input, findings.Changes[x, y], out Cell movedOnce);
            SetDifference(cell, Clue.PastChange, movedOnce, movedTwice);
        }
    }

    private void FindOthers(Case cell, in Cell input)
    {
        (int x, int y) = (cell.X, cell.Y);
        Cell guess = input;
        if (step.Polishes)
        {
            Surroundings.Blurred(findings.Samples, x, y, out guess);
        }

        SetDifference(cell, Clue.Carried, cell.Samples, guess);
        backdrop.Read(x, y, out guess);
        SetDifference(cell, Clue.Backdrop, cell.Samples, findings.Backdrop.Standing(x, y).X > 0 ? guess : cell.Samples);
        Surroundings.Seams(findings.Samples, x, y, out Cell seams);
        Set(cell, Clue.Seams, seams);
        Set(cell, Clue.Detail, cell.Samples);
        if (step.Polishes)
        {
            float noise = LeastNoise + (NoiseOfDoubt * Levels.Energy(step.Frame.Doubts[x, y] with { X = 0 }) / Cell.LumaLength);
            Speckle.Find(findings.Samples, x, y, noise, out guess);
            Set(cell, Clue.Rival, guess);
        }
        else
        {
            decoded.Read(x, y, out guess);
            SetDifference(cell, Clue.Rival, input, guess);
        }
    }

    private void DescribeCircumstances(int x, int y, Span<Vector4> features)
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
        features[13] = new(findings.Backdrop.Fidelity, Flag(opposite is null), frame.Stillness, Flag(isOutside));
        features[14] = MeanTestimony(x, y, 2 * Far);
        features[15] = MeanTestimony(x, y, Math.Max(frame.Columns, frame.Rows));
        features[16] = new((step.Side < 0 ? frame : origin).Novelty, step.Healing(x, y, vector), Flag(vector == default));
    }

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
