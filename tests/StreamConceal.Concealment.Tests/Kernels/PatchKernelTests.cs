using System.Numerics;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Adaptive.Prediction;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Tests.Kernels;

/// <summary>Holds each kernel of the adaptive method to its plain reference, bit for bit, in buffers that held junk.</summary>
public class PatchKernelTests
{
    private const int Stride = 37;

    private static readonly Dictionary<string, Func<VectorWidth, Random, int, int[]>> Kernels = new()
    {
        ["interpolation"] = Interpolate,
        ["mix"] = (width, random, rows) =>
        {
            Patch patch = RandomPatch(random, 256);
            BlendingKernel.Mix(width, ref patch, RandomPatch(random, 256), random.Next(BlendingKernel.WholeShare + 1), rows);
            return Values(patch);
        },
        ["accumulate"] = (width, random, rows) =>
        {
            short[] sums = MemoryMarshal.Cast<byte, short>(RandomBytes(random, 2 * Stride * rows)).ToArray();
            Patch window = RandomPatch(random, BlendingKernel.WholeWeight + 1);
            BlendingKernel.Accumulate(width, RandomPatch(random, 256), window[..(rows * Patch.Size)], sums, Stride);
            return Values(sums);
        },
        ["finish"] = (width, random, rows) =>
        {
            short[] sums = [.. Enumerable.Range(0, Stride * rows).Select(_ => (short)random.Next((255 * 256) + 1))];
            byte[] samples = RandomBytes(random, 23 * rows);
            BlendingKernel.Finish(width, sums, Stride, samples, 23, rows);
            return [.. samples.Select(sample => (int)sample)];
        },
        ["gradient"] = (width, random, _) =>
        {
            int length = random.Next(GradientKernel.Size + 1, Stride + 1);
            Vector2[] gradients = new Vector2[random.Next(1, 7)];
            GradientKernel.Run(width, RandomBytes(random, (GradientKernel.Size * Stride) + length), Stride, length, gradients);
            return MemoryMarshal.Cast<Vector2, int>(gradients).ToArray();
        },
        ["padding"] = (width, random, rows) =>
        {
            (int columns, int lines) = (random.Next(1, Stride + 1), random.Next(1, 20));
            byte[] plane = RandomBytes(random, ((lines - 1) * Stride) + columns);
            byte[] copy = RandomBytes(random, rows * PaddingKernel.Length);
            PaddingKernel.Run(width, plane, (columns, lines, Stride), random.Next(-60, 60), random.Next(-30, 30), rows, copy);
            return [.. copy.Select(sample => (int)sample)];
        },
        ["moments"] = (width, random, rows) =>
        {
            // White against black drives the sums closest to overflow.
            (int columns, bool isExtreme) = (4 * random.Next(1, 5), random.Next(4) == 0);
            byte[] a = RandomBytes(random, ((rows - 1) * Stride) + columns), b = RandomBytes(random, 23 * rows);
            (a, b) = isExtreme ? (new byte[a.Length], [.. b.Select(_ => byte.MaxValue)]) : (a, b);
            (int sum, int squares) = MomentsKernel.Run(width, a, Stride, b, 23, columns, rows);
            return [sum, squares];
        },
        ["strip"] = (width, random, rows) =>
        {
            Vector2[] moments = [.. Enumerable.Repeat(Vector2.NaN, random.Next(1, 20))];
            int length = StripKernel.Size * moments.Length;
            byte[] a = RandomBytes(random, (7 * (length + 5)) + length), b = RandomBytes(random, StripKernel.Size * length);
            (a, b) = random.Next(4) == 0 ? (new byte[a.Length], [.. b.Select(_ => byte.MaxValue)]) : (a, b);
            StripKernel.Run(width, a, length + 5, b, length, moments);
            return MemoryMarshal.Cast<Vector2, int>(moments).ToArray();
        },
        ["difference"] = (width, random, rows) =>
        {
            Patch weights = RandomPatch(random, DifferenceKernel.MaxWeight + 1);
            return [DifferenceKernel.Run(width, RandomPatch(random, 256), RandomPatch(random, 256), weights, rows)];
        },
    };

    public static IEnumerable<object[]> Cases =>
        Kernels.Keys.SelectMany(kernel => new[] { 128, 256, 512 }.Select(bits => new object[] { kernel, bits }));

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_vector_path_equals_the_plain_one(string kernel, int bits)
    {
        for (int seed = 0; seed < 200; seed++)
        {
            int rows = 2 + (2 * (seed % 8));
            Assert.Equal(
                Kernels[kernel](VectorWidth.Plain, new Random(seed), rows),
                Kernels[kernel]((VectorWidth)bits, new Random(seed), rows));
        }
    }

    [Fact]
    public void Every_filter_keeps_the_level_and_lands_on_its_position()
    {
        for (float spread = 0; spread <= InterpolationFilters.MaxSpread; spread += 0.125f)
        {
            for (int phase = 0; phase < InterpolationFilters.Phases; phase++)
            {
                int[] taps = Values(InterpolationFilters.For(phase, spread));
                double centre = taps.Select((tap, at) => tap * (at - FilterTaps.Before)).Sum() / (double)FilterTaps.Total;

                Assert.Equal(FilterTaps.Total, taps.Sum());
                Assert.Equal((double)phase / InterpolationFilters.Phases, centre, tolerance: 0.06);
            }
        }
    }

    private static int[] Interpolate(VectorWidth width, Random random, int rows)
    {
        // Black and white alone drive the sums closest to overflow.
        byte[] source = RandomBytes(random, Stride * (rows + InterpolationKernel.Margin));
        source = random.Next(2) == 0 ? source : [.. source.Select(sample => (byte)(sample < 128 ? 0 : 255))];
        FilterTaps Filter() =>
            InterpolationFilters.For(random.Next(3) == 0 ? 0 : random.Next(16), random.Next(2) * 1.5f * random.NextSingle());
        Patch patch = RandomPatch(random, 256);
        InterpolationKernel.Run(width, source, Stride, Filter(), Filter(), rows, ref patch);
        return Values(patch);
    }

    private static int[] Values(ReadOnlySpan<short> values) => [.. values.ToArray().Select(value => (int)value)];

    private static byte[] RandomBytes(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => (byte)random.Next(256))];

    private static Patch RandomPatch(Random random, int limit)
    {
        Patch patch = default;
        foreach (ref short value in (Span<short>)patch)
        {
            value = (short)random.Next(limit);
        }

        return patch;
    }
}
