using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;
using StreamConceal.Concealment.Restoration.Model;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>Gathers the clues of cells in the second sweep. A change here needs a newly trained model.</summary>
[SkipLocalsInit]
internal readonly ref struct ClueFinder(in Step step, Findings findings, Surroundings around)
{
    // The mean square of a coefficient that is as likely noise as not.
    private const float LeastNoise = 30;
    private const float NoiseOfDoubt = 3;

    private readonly Step step = step;
    private readonly BytePlanes own = new(step.Input(step.Frame));
    private readonly BytePlanes past = new(step.Input(step.Past ?? step.From));
    private readonly BytePlanes other = new(step.Input(step.Other ?? step.Frame));
    private readonly BytePlanes decoded = new(step.Frame.Decoded);
    private readonly BytePlanes fromRestored = new(step.From.Latest);
    private readonly BytePlanes otherRestored = new((step.Other ?? step.Frame).Latest);
    private readonly BytePlanes backdrop = new(findings.Backdrop.Samples);

    /// <summary>Everything that a network needs to judge a cell.</summary>
    public void Examine(int x, int y, Case cell, Span<float> features)
    {
        (cell.X, cell.Y) = (x, y);
        findings.Samples.Read(x, y, out cell.Samples);
        own.Read(x, y, out Cell input);
        FindCommon(cell, input, out Cell fromOther);
        switch (step.Pass)
        {
            case Pass.Polish:
                FindForPolish(cell);
                break;
            case Pass.Between:
                FindBetweenAnchors(cell, fromOther);
                break;
            default:
                FindAlongChain(cell, input);
                break;
        }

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

    private void FindCommon(Case cell, in Cell input, out Cell fromOther)
    {
        (int x, int y) = (cell.X, cell.Y);
        Set(cell, Clue.Change, findings.Changes[x, y]);
        CellSampler.Read(other, x, y, step.Other is null ? default : step.Frame.Towards(step.Other, x, y), out fromOther);
        SetDifference(cell, Clue.OtherChange, input, fromOther);
        backdrop.Read(x, y, out Cell remembered);
        SetDifference(cell, Clue.Backdrop, cell.Samples, findings.Backdrop.Standing(x, y).X > 0 ? remembered : cell.Samples);
        around.Fetch(findings.Samples, x, y);
        around.Seams(out Cell seams);
        Set(cell, Clue.Seams, seams);
    }

    private void FindAlongChain(Case cell, in Cell input)
    {
        (int x, int y) = (cell.X, cell.Y);
        SetDifference(cell, Clue.Carried, cell.Samples, input);
        Set(cell, Clue.Detail, cell.Samples);
        decoded.Read(x, y, out Cell original);
        SetDifference(cell, Clue.Rival, input, original);
        if (step.Past is null)
        {
            Set(cell, Clue.PastChange, default);
            return;
        }

        Vector2 vector = step.Frame.Towards(step.From, x, y);
        CellSampler.Read(past, x, y, vector + step.From.Towards(step.Past, x, y, vector), out Cell movedTwice);
        Cell.Subtract(input, findings.Changes[x, y], out Cell movedOnce);
        SetDifference(cell, Clue.PastChange, movedOnce, movedTwice);
    }

    /// <summary>A B-frame is a blend of the anchors around it, so it has a blend of their errors.</summary>
    private void FindBetweenAnchors(Case cell, in Cell fromOther)
    {
        Cell.Subtract(cell.Samples, findings.Changes[cell.X, cell.Y], out Cell fromOrigin);
        SetLegacy(cell, Clue.Carried, step.From, fromRestored, fromOrigin);
        SetLegacy(cell, Clue.Rival, step.Other, otherRestored, fromOther);
        Set(cell, Clue.PastChange, default);
        Set(cell, Clue.Detail, cell.Samples);
    }

    private void SetLegacy(Case cell, Clue clue, FrameRecord? anchor, in BytePlanes restored, in Cell asDecoded)
    {
        if (anchor is not { IsRestored: true })
        {
            Set(cell, clue, default);
            return;
        }

        CellSampler.Read(restored, cell.X, cell.Y, step.Frame.Towards(anchor, cell.X, cell.Y), out Cell right);
        SetDifference(cell, clue, asDecoded, right);
    }

    private void FindForPolish(Case cell)
    {
        around.Blurred(out Cell blurred);
        SetDifference(cell, Clue.Carried, cell.Samples, blurred);
        decoded.Read(cell.X, cell.Y, out Cell original);
        SetDifference(cell, Clue.PastChange, cell.Samples, original);
        float doubt = Levels.Energy(step.Frame.Doubts[cell.X, cell.Y] with { X = 0 }) / Cell.LumaLength;
        Speckle.Find(around, LeastNoise + (NoiseOfDoubt * doubt), out Cell fine, out Cell coarse);
        Set(cell, Clue.Rival, fine);
        Set(cell, Clue.Detail, coarse);
    }
}
