using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>Mixes patches, and adds them up under overlapping windows. Row counts are even.</summary>
internal static unsafe class BlendingKernel
{
    /// <summary>The share that takes all of the other patch.</summary>
    public const int WholeShare = 64;

    /// <summary>What the windows over a sample add up to. A sum then fits 16 bits without a sign.</summary>
    public const int WholeWeight = 256;

    private interface IStep
    {
        /// <summary>The plain reference, for one sample.</summary>
        void Sample(int row, int column);

        void Lanes<T>(nint row, nint column)
            where T : struct, IShortLanes<T>;
    }

    /// <summary>Moves <paramref name="patch"/> towards <paramref name="other"/> by a share of <see cref="WholeShare"/>.</summary>
    public static void Mix(VectorWidth width, ref Patch patch, in Patch other, int share, int rows)
    {
        fixed (short* to = &patch[0], from = &other[0])
        {
            Run(width, new MixStep(to, from, (short)share), rows);
        }
    }

    /// <summary>Adds the patch times the rows of <paramref name="window"/> to <paramref name="sums"/>.</summary>
    public static void Accumulate(VectorWidth width, in Patch patch, ReadOnlySpan<short> window, Span<short> sums, int stride)
    {
        int rows = window.Length / Patch.Size;
        ArgumentOutOfRangeException.ThrowIfLessThan(sums.Length, ((rows - 1) * stride) + Patch.Size);
        fixed (short* from = &patch[0], weights = window, to = sums)
        {
            Run(width, new AccumulateStep(from, weights, to, stride), rows);
        }
    }

    /// <summary>Turns 16 columns of finished sums into samples.</summary>
    public static void Finish(
        VectorWidth width, ReadOnlySpan<short> sums, int sumsStride, Span<byte> samples, int stride, int rows)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(sums.Length, ((rows - 1) * sumsStride) + Patch.Size);
        ArgumentOutOfRangeException.ThrowIfLessThan(samples.Length, ((rows - 1) * stride) + Patch.Size);
        fixed (short* from = sums)
        fixed (byte* to = samples)
        {
            Run(width, new FinishStep(from, sumsStride, to, stride), rows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Run<TStep>(VectorWidth width, TStep step, int rows)
        where TStep : struct, IStep
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)rows, (uint)Patch.Size);
        switch (width)
        {
            case VectorWidth.Bits512:
                Run<TStep, Shorts512>(step, rows);
                break;
            case VectorWidth.Bits256:
                Run<TStep, Shorts256>(step, rows);
                break;
            case VectorWidth.Bits128:
                Run<TStep, Shorts128>(step, rows);
                break;
            default:
                for (int i = 0; i < rows * Patch.Size; i++)
                {
                    step.Sample(i / Patch.Size, i % Patch.Size);
                }

                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run<TStep, T>(TStep step, int rows)
        where TStep : struct, IStep
        where T : struct, IShortLanes<T>
    {
        for (nint row = 0; row < rows; row += T.Count > Patch.Size ? 2 : 1)
        {
            step.Lanes<T>(row, 0);
            if (T.Count < Patch.Size)
            {
                step.Lanes<T>(row, T.Count);
            }
        }
    }

    private readonly struct MixStep(short* patch, short* other, short share) : IStep
    {
        public void Sample(int row, int column)
        {
            int i = (row * Patch.Size) + column;
            patch[i] += (short)((((other[i] - patch[i]) * share) + Rounding(row)) >> 6);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Lanes<T>(nint row, nint column)
            where T : struct, IShortLanes<T>
        {
            nint i = (row * Patch.Size) + column;
            T own = T.Load(patch + i);
            T.Store(patch + i, own + T.DivideBy64(((T.Load(other + i) - own) * T.Broadcast(share)) + T.Broadcast(Rounding(row))));
        }

        /// <summary>
        /// Halves are common, and always rounding them up would brighten a picture that is concealed again and again.
        /// </summary>
        private static short Rounding(nint row) => (short)((WholeShare / 2) - ((row >> 1) & 1));
    }

    private readonly struct AccumulateStep(short* patch, short* window, short* sums, nint stride) : IStep
    {
        public void Sample(int row, int column) =>
            sums[(row * stride) + column] += (short)(patch[(row * Patch.Size) + column] * window[(row * Patch.Size) + column]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Lanes<T>(nint row, nint column)
            where T : struct, IShortLanes<T>
        {
            nint i = (row * Patch.Size) + column;
            T.AddTo(sums + (row * stride) + column, stride, T.Load(patch + i) * T.Load(window + i));
        }
    }

    private readonly struct FinishStep(short* sums, nint sumsStride, byte* samples, nint stride) : IStep
    {
        public void Sample(int row, int column) =>
            samples[(row * stride) + column] = (byte)((sums[(row * sumsStride) + column] + (WholeWeight / 2)) >> 8);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Lanes<T>(nint row, nint column)
            where T : struct, IShortLanes<T>
        {
            T sum = T.Load(sums + (row * sumsStride) + column, sumsStride) + T.Broadcast(WholeWeight / 2);
            Processor.PrefetchRightOf(samples + (row * stride));
            if (T.Count > Patch.Size)
            {
                Processor.PrefetchRightOf(samples + ((row + 1) * stride));
            }

            T.Narrow(samples + (row * stride) + column, stride, T.DivideUnsignedBy256(sum));
        }
    }
}
