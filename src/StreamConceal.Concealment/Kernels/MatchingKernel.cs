using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// Sums the squared differences between a list of samples and a window, for every displacement in a square.
/// Each lane holds a displacement, so a ring, an edge and the ragged rim of a hole all run at full width.
/// </summary>
internal static unsafe class MatchingKernel
{
    /// <summary>Rows of displacements in flight: enough independent sums to hide the latency of the multiply-add.</summary>
    private const int RowsAtOnce = 6;

    /// <summary>Makes room for the errors of a square of displacements, and for those that are computed in passing.</summary>
    public static FloatGrid CreateErrors(int displacements) =>
        new((displacements + RowsAtOnce - 1) / RowsAtOnce * RowsAtOnce, displacements);

    /// <summary>Makes a window for probes within a square of <paramref name="extent"/> samples.</summary>
    public static FloatGrid CreateWindow(int extent, FloatGrid errors) => new(extent + errors.Rows, extent + errors.Stride);

    public static void Run(VectorWidth width, ReadOnlySpan<Probe> probes, FloatGrid window, int displacements, FloatGrid errors)
    {
        switch (width)
        {
            case VectorWidth.Bits512:
                Run<Floats512>(probes, window, displacements, errors);
                break;
            case VectorWidth.Bits256:
                Run<Floats256>(probes, window, displacements, errors);
                break;
            case VectorWidth.Bits128:
                Run<Floats128>(probes, window, displacements, errors);
                break;
            default:
                RunPlain(probes, window, displacements, errors);
                break;
        }
    }

    private static void RunPlain(ReadOnlySpan<Probe> probes, FloatGrid window, int displacements, FloatGrid errors)
    {
        for (int y = 0; y < displacements; y++)
        {
            for (int x = 0; x < displacements; x++)
            {
                ReadOnlySpan<float> displaced = window.All[((y * window.Stride) + x)..];
                float sum = 0;
                foreach (Probe probe in probes)
                {
                    float difference = probe.Value - displaced[probe.Offset];
                    sum += difference * difference;
                }

                errors[y][x] = sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run<T>(ReadOnlySpan<Probe> probes, FloatGrid window, int displacements, FloatGrid errors)
        where T : struct, IFloatLanes<T>
    {
        nint stride = window.Stride;
        for (int y = 0; y < displacements; y += RowsAtOnce)
        {
            for (int x = 0; x < displacements; x += T.Count)
            {
                float* row0 = window.Row(y) + x, row1 = row0 + stride, row2 = row1 + stride;
                float* row3 = row2 + stride, row4 = row3 + stride, row5 = row4 + stride;
                T sum0 = default, sum1 = default, sum2 = default, sum3 = default, sum4 = default, sum5 = default;
                foreach (ref readonly Probe probe in probes)
                {
                    T value = T.Broadcast(probe.Value);
                    nint offset = probe.Offset;
                    sum0 = AddSquare(sum0, value - T.Load(row0 + offset));
                    sum1 = AddSquare(sum1, value - T.Load(row1 + offset));
                    sum2 = AddSquare(sum2, value - T.Load(row2 + offset));
                    sum3 = AddSquare(sum3, value - T.Load(row3 + offset));
                    sum4 = AddSquare(sum4, value - T.Load(row4 + offset));
                    sum5 = AddSquare(sum5, value - T.Load(row5 + offset));
                }

                T.Store(errors.Row(y) + x, sum0);
                T.Store(errors.Row(y + 1) + x, sum1);
                T.Store(errors.Row(y + 2) + x, sum2);
                T.Store(errors.Row(y + 3) + x, sum3);
                T.Store(errors.Row(y + 4) + x, sum4);
                T.Store(errors.Row(y + 5) + x, sum5);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T AddSquare<T>(T sum, T difference)
        where T : struct, IFloatLanes<T> => T.MultiplyAdd(difference, difference, sum);
}
