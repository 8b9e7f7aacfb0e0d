using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;
using StreamConceal.Concealment.Restoration.Model;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>Gathers the clues of cells in the second sweep. A change here needs a newly trained model.</summary>
[SkipLocalsInit]
internal readonly ref struct ClueFinder(in Step step, Findings findings)
{
    // The mean square of a coefficient that is as likely noise as not, and its factor for the coarse speckle.
    private const float LeastNoise = 30;
    private const float NoiseOfDoubt = 3;
    private const float Coarser = 12;

    private readonly Step step = step;
    private readonly BytePlanes own = new(step.Input(step.Frame));
    private readonly BytePlanes past = new(step.Input(step.Past ?? step.From));
    private readonly BytePlanes other = new(step.Input(step.Other ?? step.Frame));
    private readonly BytePlanes decoded = new(step.Frame.Decoded);
    private readonly BytePlanes backdrop = new(findings.Backdrop.Samples);

    /// <summary>Everything that a network needs to judge a cell.</summary>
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
        new Circumstances(step, findings).Describe(x, y, Features.CircumstancesIn(features));
    }

    private static void Set(Case cell, Clue clue, in Cell value) => cell.Clues.Set((int)clue, value);

    private static void SetDifference(Case cell, Clue clue, in Cell left, in Cell right)
    {
        Cell.Subtract(left, right, out Cell difference);
        Set(cell, clue, difference);
    }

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
        if (step.Polishes)
        {
            float noise = LeastNoise + (NoiseOfDoubt * Levels.Energy(step.Frame.Doubts[x, y] with { X = 0 }) / Cell.LumaLength);
            Speckle.Find(findings.Samples, x, y, noise, out guess);
            Set(cell, Clue.Rival, guess);
            Speckle.Find(findings.Samples, x, y, Coarser * noise, out guess);
            Set(cell, Clue.Detail, guess);
        }
        else
        {
            decoded.Read(x, y, out guess);
            SetDifference(cell, Clue.Rival, input, guess);
            Set(cell, Clue.Detail, cell.Samples);
        }
    }
}
