using System.Numerics;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Kernels;
using StreamConceal.Concealment.Networks;
using StreamConceal.Training.Scenes;

namespace StreamConceal.Training.Learning;

/// <summary>Trains one network by backpropagation and AdamW (Loshchilov and Hutter, 2019).</summary>
/// <param name="average">Follows the network's recent mean, which is free of the noise of single steps.</param>
/// <param name="objective">What it is to learn.</param>
/// <param name="seed">For the first weights and the order of the examples.</param>
internal sealed class Optimizer(Network average, IObjective objective, int seed)
{
    public const int Batch = 256;

    private const float Inertia = 0.9f;
    private const float ScaleInertia = 0.998f;
    private const float AverageInertia = 0.998f;
    private const float Decay = 0.03f;

    /// <summary>An example's slopes are cut to this length: a single cell could outweigh its whole batch.</summary>
    private const float Steepest = 60;

    private readonly Network network = new(average.Widths);
    private readonly Random random = new(seed);
    private readonly float[][] activations = average.NewActivations(Batch);
    private readonly float[][] slopes = average.NewActivations(Batch);
    private readonly float[] gradient = new float[average.Parameters.Length];
    private readonly float[] momentum = new float[average.Parameters.Length];
    private readonly float[] scale = new float[average.Parameters.Length];
    private readonly float[] transposed = new float[average.Parameters.Length];
    private readonly long[] drawn = new long[Batch];
    private int steps;

    public ReplayBuffer Examples { get; } = new(objective.ExampleLength);

    /// <summary>Random hidden layers (He et al., 2015), and an output that takes next to nothing off.</summary>
    public void Initialize()
    {
        for (int layer = 0; layer < network.Layers - 1; layer++)
        {
            int inputs = network.Widths[layer];
            foreach (ref float weight in network.Parameters.AsSpan(network.StartOf(layer), inputs * network.Widths[layer + 1]))
            {
                weight = random.Bell() * MathF.Sqrt(2f / inputs);
            }
        }

        objective.SetFirstOutput(network.Parameters.AsSpan(^network.Widths[^1]));
        network.Parameters.CopyTo(average.Parameters, 0);
    }

    /// <summary>Starts from a trained network instead.</summary>
    public void Resume() => average.Parameters.CopyTo(network.Parameters, 0);

    public void Step(float rate)
    {
        (int inputs, int outputs) = (network.Widths[0], network.Widths[^1]);
        for (int i = 0; i < Batch; i++)
        {
            drawn[i] = Examples.Draw(random);
            Examples[drawn[i]][..inputs].CopyTo(activations[0].AsSpan(i * inputs));
        }

        network.Run(activations, Batch);
        for (int i = 0; i < Batch; i++)
        {
            Span<float> slope = slopes[^1].AsSpan(i * outputs, outputs);
            objective.Slopes(Examples[drawn[i]], activations[^1].AsSpan(i * outputs, outputs), slope);
            Limit(Lanes(slope));
        }

        for (int layer = network.Layers - 1; layer >= 0; layer--)
        {
            Propagate(layer);
        }

        Descend(rate);
    }

    private static Span<Vector4> Lanes(Span<float> values) => MemoryMarshal.Cast<float, Vector4>(values);

    private static void Limit(Span<Vector4> slope)
    {
        float squares = 0;
        foreach (Vector4 part in slope)
        {
            squares += part.LengthSquared();
        }

        foreach (ref Vector4 part in slope)
        {
            part *= Steepest / Math.Max(Steepest, MathF.Sqrt(squares));
        }
    }

    /// <summary>From the slopes by a layer's outputs, works out those by its parameters and by its inputs.</summary>
    private void Propagate(int layer)
    {
        (int inputs, int outputs, int start) = (network.Widths[layer], network.Widths[layer + 1], network.StartOf(layer));
        Matrix after = new(slopes[layer + 1], Batch, outputs);
        MatrixKernel.Multiply(new Matrix(activations[layer], Batch, inputs).Transposed, after, gradient.AsSpan(start), outputs);
        Span<Vector4> biases = Lanes(gradient.AsSpan(start + (inputs * outputs), outputs));
        biases.Clear();
        for (int row = 0; row < Batch; row++)
        {
            Span<Vector4> slope = Lanes(slopes[layer + 1].AsSpan(row * outputs, outputs));
            for (int i = 0; i < biases.Length; i++)
            {
                biases[i] += slope[i];
            }
        }

        if (layer == 0)
        {
            return;
        }

        for (int input = 0; input < inputs; input++)
        {
            for (int output = 0; output < outputs; output++)
            {
                transposed[(output * inputs) + input] = network.Parameters[start + (input * outputs) + output];
            }
        }

        MatrixKernel.Multiply(after, new Matrix(transposed, outputs, inputs), slopes[layer], inputs);
        Span<Vector4> before = Lanes(slopes[layer]), values = Lanes(activations[layer]);
        for (int i = 0; i < before.Length; i++)
        {
            before[i] = Vector4.ConditionalSelect(Vector4.GreaterThan(values[i], default), before[i], default);
        }
    }

    private void Descend(float rate)
    {
        // The small constants keep denormal numbers, which are slow, away from units that no example reaches.
        steps++;
        float unbiased = rate * MathF.Sqrt(1 - MathF.Pow(ScaleInertia, steps)) / (1 - MathF.Pow(Inertia, steps));
        Span<Vector4> parameters = Lanes(network.Parameters), smoothed = Lanes(average.Parameters);
        Span<Vector4> slope = Lanes(gradient), mean = Lanes(momentum), square = Lanes(scale);
        for (int i = 0; i < parameters.Length; i++)
        {
            mean[i] = Vector4.Lerp(slope[i] + new Vector4(1e-15f), mean[i], Inertia);
            square[i] = Vector4.Lerp((slope[i] * slope[i]) + new Vector4(1e-8f), square[i], ScaleInertia);
            parameters[i] -= (rate * Decay * parameters[i]) + (unbiased * mean[i] / Vector4.SquareRoot(square[i]));
            smoothed[i] = Vector4.Lerp(parameters[i], smoothed[i], AverageInertia);
        }
    }
}
