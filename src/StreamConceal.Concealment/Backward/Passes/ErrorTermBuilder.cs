using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Backward.Passes;

/// <summary>Gathers the error terms of cells in the second sweep. A change here needs a newly trained model.</summary>
[SkipLocalsInit]
internal readonly ref struct ErrorTermBuilder(in Step step, SweepResults sweeps, CellWindow around)
{
    // The mean square of a coefficient that is as likely noise as not.
    private const float LeastNoise = 30;
    private const float NoiseOfUncertainty = 3;

    private readonly Step step = step;
    private readonly BytePlanes own = new(step.Input(step.Frame));
    private readonly BytePlanes past = new(step.Input(step.Past ?? step.From));
    private readonly BytePlanes other = new(step.Input(step.Other ?? step.Frame));
    private readonly BytePlanes decoded = new(step.Frame.Decoded);
    private readonly BytePlanes fromCorrected = new(step.From.Latest);
    private readonly BytePlanes otherCorrected = new((step.Other ?? step.Frame).Latest);
    private readonly BytePlanes background = new(sweeps.Background.Samples.GetValueOrDefault());

    /// <summary>Everything that a network needs to correct a cell.</summary>
    public void Build(int x, int y, CellState cell, Span<float> features)
    {
        (cell.X, cell.Y) = (x, y);
        sweeps.Samples.Read(x, y, out cell.Samples);
        own.Read(x, y, out Cell input);
        FindCommon(cell, input, out Cell fromOther);
        switch (step.Pass)
        {
            case Pass.PostFilter:
                FindForPostFilter(cell);
                break;
            case Pass.Between:
                FindBetweenAnchors(cell, fromOther);
                break;
            default:
                FindAlongChain(cell, input);
                break;
        }

        cell.Terms.Transform();
        cell.Terms.DropMean((int)ErrorTerm.Detail);
        cell.Terms.Products(cell.Terms, cell.Products);
        Features.Describe(cell.Products, features);
        new ContextFeatures(step, sweeps).Describe(x, y, Features.ContextIn(features));
    }

    private static void Set(CellState cell, ErrorTerm term, in Cell value) => cell.Terms.Set((int)term, value);

    private static void SetDifference(CellState cell, ErrorTerm term, in Cell left, in Cell right)
    {
        Cell.Subtract(left, right, out Cell difference);
        Set(cell, term, difference);
    }

    private void FindCommon(CellState cell, in Cell input, out Cell fromOther)
    {
        (int x, int y) = (cell.X, cell.Y);
        Set(cell, ErrorTerm.Change, sweeps.Changes[x, y]);
        CellSampler.Read(other, x, y, step.Other is null ? default : step.Frame.Towards(step.Other, x, y), out fromOther);
        SetDifference(cell, ErrorTerm.OtherChange, input, fromOther);
        background.Read(x, y, out Cell remembered);
        SetDifference(
            cell, ErrorTerm.FromBackground, cell.Samples, sweeps.Background.Confidences[x, y].IsSeen ? remembered : cell.Samples);
        around.Fetch(sweeps.Samples, x, y);
        around.Seams(out Cell seams);
        Set(cell, ErrorTerm.Seams, seams);
    }

    private void FindAlongChain(CellState cell, in Cell input)
    {
        (int x, int y) = (cell.X, cell.Y);
        SetDifference(cell, ErrorTerm.Carried, cell.Samples, input);
        Set(cell, ErrorTerm.Detail, cell.Samples);
        decoded.Read(x, y, out Cell original);
        SetDifference(cell, ErrorTerm.Alternative, input, original);
        if (step.Past is null)
        {
            Set(cell, ErrorTerm.PastChange, default);
            return;
        }

        Vector2 vector = step.Frame.Towards(step.From, x, y);
        CellSampler.Read(past, x, y, vector + step.From.Towards(step.Past, x, y, vector), out Cell movedTwice);
        Cell.Subtract(input, sweeps.Changes[x, y], out Cell movedOnce);
        SetDifference(cell, ErrorTerm.PastChange, movedOnce, movedTwice);
    }

    /// <summary>A B-frame is a blend of the anchors around it, so it has a blend of their errors.</summary>
    private void FindBetweenAnchors(CellState cell, in Cell fromOther)
    {
        Cell.Subtract(cell.Samples, sweeps.Changes[cell.X, cell.Y], out Cell fromOrigin);
        SetInherited(cell, ErrorTerm.Carried, step.From, fromCorrected, fromOrigin);
        SetInherited(cell, ErrorTerm.Alternative, step.Other, otherCorrected, fromOther);
        Set(cell, ErrorTerm.PastChange, default);
        Set(cell, ErrorTerm.Detail, cell.Samples);
    }

    private void SetInherited(CellState cell, ErrorTerm term, FrameRecord? anchor, in BytePlanes corrected, in Cell asDecoded)
    {
        if (anchor is not { IsCorrected: true })
        {
            Set(cell, term, default);
            return;
        }

        CellSampler.Read(corrected, cell.X, cell.Y, step.Frame.Towards(anchor, cell.X, cell.Y), out Cell right);
        SetDifference(cell, term, asDecoded, right);
    }

    private void FindForPostFilter(CellState cell)
    {
        around.Blurred(out Cell blurred);
        SetDifference(cell, ErrorTerm.Carried, cell.Samples, blurred);
        decoded.Read(cell.X, cell.Y, out Cell original);
        SetDifference(cell, ErrorTerm.PastChange, cell.Samples, original);
        float uncertainty = Levels.Energy(step.Frame.Uncertainties[cell.X, cell.Y] with { X = 0 }) / Cell.LumaLength;
        NoiseEstimate.Find(around, LeastNoise + (NoiseOfUncertainty * uncertainty), out Cell fine, out Cell coarse);
        Set(cell, ErrorTerm.Alternative, fine);
        Set(cell, ErrorTerm.Detail, coarse);
    }
}
