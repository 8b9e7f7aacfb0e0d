using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Passes;

/// <summary>One thread's part of the second sweep: runs a network on cells, and applies its corrections.</summary>
[SkipLocalsInit]
internal sealed class CellCorrector(SweepResults sweeps, BackwardNetworks model, IBackwardTrainingHook? hook)
{
    /// <summary>
    /// Enough to share the loads of a network's weights, and few enough for their error terms to stay in the cache.
    /// </summary>
    private const int Batch = 16;

    private readonly CellState[] cells = [.. Enumerable.Range(0, Batch).Select(_ => new CellState())];
    private readonly float[][] activations = model[default].NewActivations(Batch);
    private readonly float[] shares = new float[NetworkOutput.Shares];
    private readonly CellWindow around = new();

    public void CorrectRow(in Step step, int y)
    {
        ErrorTermBuilder builder = new(step, sweeps, around);
        Results results = new(step);
        int count = 0;
        for (int x = 0; x < step.Frame.Columns; x++)
        {
            if (sweeps.Actions[x, y] == CellAction.None)
            {
                results.Leave(x, y);
            }
            else if (sweeps.Actions[x, y] == CellAction.Propagate)
            {
                sweeps.Samples.Read(x, y, out Cell samples);
                results.Write(x, y, ref samples, sweeps.CarriedUncertainties[x, y]);
            }
            else
            {
                builder.Build(x, y, cells[count], FeaturesOf(count));
                count++;
            }

            if (count == Batch || (count > 0 && x == step.Frame.Columns - 1))
            {
                Estimate(step, count, results);
                count = 0;
            }
        }
    }

    private Span<float> FeaturesOf(int index) => activations[0].AsSpan(index * Features.Count, Features.Count);

    private void Estimate(in Step step, int count, in Results results)
    {
        model[step.Pass].Run(activations, count);
        for (int i = 0; i < count; i++)
        {
            CellState cell = cells[i];
            ReadOnlySpan<float> output = activations[^1].AsSpan(i * NetworkOutput.Width, NetworkOutput.Width);
            Vector4 uncertainty = NetworkOutput.ReadUncertainty(output);
            hook?.Observe(step.Pass, step.Frame, cell, FeaturesOf(i), uncertainty);
            NetworkOutput.ReadShares(output, step.Pass, shares);
            cell.Terms.Mix(shares, out Cell error);
            Cell.Subtract(cell.Samples, error, out Cell corrected);
            results.Write(cell.X, cell.Y, ref corrected, uncertainty);
        }
    }

    /// <summary>Where a step's results go: into its target, and into the error that a pass carries on.</summary>
    private readonly ref struct Results(in Step step)
    {
        private readonly BytePlanes input = new(step.Input(step.Frame));
        private readonly BytePlanes target = new(step.Target);
        private readonly FloatPlanes? errors = step.Carried?.Error;
        private readonly Grid<Vector4>? uncertainties =
            step.Pass == Pass.Between ? step.Frame.Uncertainties : step.Carried?.Uncertainties;

        public void Leave(int x, int y) => Carry(x, y, default, default);

        public void Write(int x, int y, ref Cell corrected, Vector4 uncertainty)
        {
            Cell.Clamp(ref corrected);
            target.Write(x, y, corrected);
            input.Read(x, y, out Cell error);
            Cell.Subtract(error, corrected, out error);
            Carry(x, y, error, uncertainty);
        }

        private void Carry(int x, int y, in Cell error, Vector4 uncertainty)
        {
            errors?.Write(x, y, error);
            uncertainties?[x, y] = uncertainty;
        }
    }
}
