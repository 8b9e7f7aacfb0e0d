using System.Numerics;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Networks;

/// <summary>A perceptron whose hidden layers are rectifiers.</summary>
internal sealed class Network
{
    private readonly int[] widths;

    /// <param name="widths">Of the input and of each layer. All but the first are multiples of the widest vector.</param>
    public Network(params ReadOnlySpan<int> widths)
    {
        this.widths = [.. widths];
        Parameters = new float[StartOf(Layers)];
    }

    public ReadOnlySpan<int> Widths => widths;

    public int Layers => widths.Length - 1;

    /// <summary>Layer by layer: a row of weights for each input, then a row of biases.</summary>
    public float[] Parameters { get; }

    public int StartOf(int layer) => layer == 0 ? 0 : StartOf(layer - 1) + ((widths[layer - 1] + 1) * widths[layer]);

    /// <summary>Makes room for the input and the output of each layer, for some cells.</summary>
    public float[][] NewActivations(int cells) => [.. widths.Select(width => new float[cells * width])];

    /// <summary>Works out each table of <paramref name="activations"/> from the one before it.</summary>
    public void Run(float[][] activations, int cells)
    {
        int rows = (cells + MatrixKernel.RowsAtOnce - 1) / MatrixKernel.RowsAtOnce * MatrixKernel.RowsAtOnce;
        for (int layer = 0; layer < Layers; layer++)
        {
            (int inputs, int outputs) = (widths[layer], widths[layer + 1]);
            Span<float> weights = Parameters.AsSpan(StartOf(layer)), result = activations[layer + 1];
            MatrixKernel.Multiply(new(activations[layer], rows, inputs), new(weights, inputs, outputs), result, outputs);
            Span<Vector<float>> biases = Lanes(weights.Slice(inputs * outputs, outputs));
            Vector<float> least = new(layer < Layers - 1 ? 0 : float.MinValue);
            for (int row = 0; row < rows; row++)
            {
                Span<Vector<float>> sums = Lanes(result.Slice(row * outputs, outputs));
                for (int i = 0; i < sums.Length; i++)
                {
                    sums[i] = Vector.MaxNative(sums[i] + biases[i], least);
                }
            }
        }
    }

    private static Span<Vector<float>> Lanes(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);
}
