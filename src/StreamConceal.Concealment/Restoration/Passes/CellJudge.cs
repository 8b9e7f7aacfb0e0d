using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Model;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>One thread's part of the second sweep: puts cells before a network, and carries out its verdicts.</summary>
[SkipLocalsInit]
internal sealed class CellJudge(Findings findings, RestorationModel model, ITutor? tutor)
{
    /// <summary>Enough to share the loads of a network's weights, and few enough for their clues to stay in the cache.</summary>
    private const int Batch = 16;

    private readonly Case[] cases = [.. Enumerable.Range(0, Batch).Select(_ => new Case())];
    private readonly float[][] activations = model[default].NewActivations(Batch);
    private readonly float[] shares = new float[Verdict.Shares];
    private readonly Surroundings around = new();

    public void JudgeRow(in Step step, int y)
    {
        ClueFinder finder = new(step, findings, around);
        Results results = new(step);
        int count = 0;
        for (int x = 0; x < step.Frame.Columns; x++)
        {
            if (findings.Treatments[x, y] == Treatment.None)
            {
                results.Leave(x, y);
            }
            else if (findings.Treatments[x, y] == Treatment.PassOn)
            {
                findings.Samples.Read(x, y, out Cell samples);
                results.Write(x, y, ref samples, findings.CarriedDoubts[x, y]);
            }
            else
            {
                finder.Examine(x, y, cases[count], FeaturesOf(count));
                count++;
            }

            if (count == Batch || (count > 0 && x == step.Frame.Columns - 1))
            {
                Judge(step, count, results);
                count = 0;
            }
        }
    }

    private Span<float> FeaturesOf(int index) => activations[0].AsSpan(index * Features.Count, Features.Count);

    private void Judge(in Step step, int count, in Results results)
    {
        model[step.Pass].Run(activations, count);
        for (int i = 0; i < count; i++)
        {
            Case cell = cases[i];
            ReadOnlySpan<float> output = activations[^1].AsSpan(i * Verdict.Width, Verdict.Width);
            Vector4 doubt = Verdict.ReadDoubt(output);
            tutor?.Observe(step.Pass, step.Frame, cell, FeaturesOf(i), doubt);
            Verdict.ReadShares(output, step.Pass, shares);
            cell.Clues.Mix(shares, out Cell error);
            Cell.Subtract(cell.Samples, error, out Cell restored);
            results.Write(cell.X, cell.Y, ref restored, doubt);
        }
    }

    /// <summary>Where a step's results go: into its target, and into the trail of a pass that carries them on.</summary>
    private readonly ref struct Results(in Step step)
    {
        private readonly BytePlanes input = new(step.Input(step.Frame));
        private readonly BytePlanes target = new(step.Target);
        private readonly FloatPlanes? errors = step.Trail?.Error;
        private readonly Grid<Vector4>? doubts = step.Pass == Pass.Between ? step.Frame.Doubts : step.Trail?.Doubts;

        public void Leave(int x, int y) => Carry(x, y, default, default);

        public void Write(int x, int y, ref Cell restored, Vector4 doubt)
        {
            Cell.Clamp(ref restored);
            target.Write(x, y, restored);
            input.Read(x, y, out Cell error);
            Cell.Subtract(error, restored, out error);
            Carry(x, y, error, doubt);
        }

        private void Carry(int x, int y, in Cell error, Vector4 doubt)
        {
            errors?.Write(x, y, error);
            doubts?[x, y] = doubt;
        }
    }
}
