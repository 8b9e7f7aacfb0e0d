using StreamConceal.Concealment.Kernels;
using StreamConceal.Concealment.Refinement;
using StreamConceal.Concealment.Tests.Refinement;

namespace StreamConceal.Concealment.Tests.Kernels;

/// <summary>Holds each kernel of the paper's method to its plain reference, bit for bit, in buffers that held junk.</summary>
public class FloatKernelTests
{
    private static readonly int[] AreaSizes = [48, 32, 24, 16, 13, 64];

    private static readonly Dictionary<string, Func<VectorWidth, IEnumerable<float>>> Kernels = new()
    {
        ["weighing"] = width => AreaSizes.SelectMany(length => Weigh(width, length)),
        ["transform"] = width => AreaSizes.SelectMany(area => Values(Transform(width, area))),
        ["iteration"] = width => AreaSizes.SelectMany(area => Iterate(width, area)),
        ["synthesis"] = width => AreaSizes.SelectMany(area => Synthesise(width, area)),
        ["matching"] = width => new[] { 1, 7, 33 }.SelectMany(displacements => Match(width, displacements)),
        ["all of the refinement"] = width => AreaSizes.SelectMany(area => Extrapolate(width, area)),
    };

    public static IEnumerable<object[]> Cases =>
        from kernel in Kernels.Keys
        from width in Enum.GetValues<VectorWidth>()
        where width != VectorWidth.Plain
        select new object[] { kernel, (int)width };

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_vector_path_equals_the_plain_one(string kernel, int bits)
    {
        float[] expected = [.. Kernels[kernel](VectorWidth.Plain)];

        Assert.All(expected, value => Assert.True(float.IsFinite(value)));
        Assert.Equal(expected, Kernels[kernel]((VectorWidth)bits).ToArray());
    }

    /// <summary>The residual is noise, so that the peak lands anywhere; left alone, it holds many equal ones.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_kernel_for_the_papers_size_finds_the_same_bins_as_the_plain_one(bool withTies)
    {
        const int Size = IterationKernel.PaperSize;
        VectorWidth width = Processor.Widest;
        DealtIterationKernel dealt = DealtIterationKernel.Serves(width, Size) ? new() : null;
        Spectra plain = new(FourierBasis.Covering(Size)), other = dealt?.Spectra ?? new(plain.Basis);
        ExtrapolationProblem problem = new(Size, 8, 0.1f);
        Random random = new(5);
        for (int column = 0; column < Size; column++)
        {
            TransformKernel.Run(VectorWidth.Plain, problem.Signal, problem.Weights, Size, plain);
            TransformKernel.Run(width, problem.Signal, problem.Weights, Size, other);
            Noise(plain.Residual.Real, random).All.CopyTo(other.Residual.Real.All);
            plain.Residual.Imaginary.All.Clear();
            other.Residual.Imaginary.All.Clear();
            dealt?.Begin();
            for (int row = 0; row <= Size / 2; row++)
            {
                BasisTerm term = withTies ? default : new(row, column, random.NextSingle() - 0.5f, random.NextSingle() - 0.5f);
                IterationKernel.Run(VectorWidth.Plain, plain, term, null, out BasisTerm expected);
                BasisTerm found;
                if (dealt is null)
                {
                    IterationKernel.Run(width, other, term, null, out found);
                }
                else
                {
                    dealt.Run(term, out found);
                }

                Assert.Equal(expected, found);
            }
        }
    }

    private static float[] Weigh(VectorWidth width, int length)
    {
        Random random = new(4);
        byte[] samples = new byte[3 * (length + 2)];
        random.NextBytes(samples);
        FloatGrid rows = Noise(new FloatGrid(3, 3 * (length + 1)), random);
        BlockShape shape = new(length, Rows: 3, PlaneStride: length + 2, AreaStride: length + 1);
        WeighingKernel.Run(width, samples, shape, rows[0], new Weighting(0.1f, 0.2f), rows[1], rows[2]);
        return rows.All.ToArray();
    }

    private static Spectra Transform(VectorWidth width, int area)
    {
        ExtrapolationProblem problem = new(area, 8, 0.1f);
        Spectra spectra = new(FourierBasis.Covering(area));
        foreach (ComplexGrid grid in new[] { spectra.FirstPass, spectra.SecondPass, spectra.Residual })
        {
            grid.Real.All.Fill(float.NaN);
            grid.Imaginary.All.Fill(float.NaN);
        }

        spectra.Weights.All.Fill(float.NaN);
        TransformKernel.Run(width, problem.Signal, problem.Weights, area, spectra);
        return spectra;
    }

    private static List<float> Iterate(VectorWidth width, int area)
    {
        Random random = new(1);
        Spectra spectra = Transform(VectorWidth.Plain, area);
        FloatGrid preference = Noise(new FloatGrid(spectra.Residual.Real.Rows, spectra.Size), random);
        List<float> results = [];
        for (int column = 0; column < spectra.Size; column++)
        {
            BasisTerm term = new(random.Next((spectra.Size / 2) + 1), column, random.Next(200) - 100, random.Next(200) - 100);
            IterationKernel.Run(width, spectra, term, column % 3 == 0 ? preference : null, out BasisTerm peak);
            results.AddRange([peak.Row, peak.Column, peak.Real, peak.Imaginary]);
        }

        return [.. results, .. Values(spectra)];
    }

    private static float[] Synthesise(VectorWidth width, int area)
    {
        Random random = new(2);
        FourierBasis basis = FourierBasis.Covering(area);
        ComplexGrid profiles = new(9, SynthesisKernel.BlockSize);
        FloatGrid block = Noise(new FloatGrid(8, SynthesisKernel.BlockSize), random);
        for (int i = 0; i < 30; i++)
        {
            BasisTerm term = new(i % 9, random.Next(basis.Size), random.NextSingle(), -random.NextSingle());
            SynthesisKernel.Add(width, term, basis, (area - 8) / 2, profiles);
            SynthesisKernel.Expand(width, term.Row, basis, (area - 8) / 2, profiles, block);
        }

        return block.All.ToArray();
    }

    private static float[] Match(VectorWidth width, int displacements)
    {
        Random random = new(3);
        FloatGrid errors = Noise(MatchingKernel.CreateErrors(displacements), random);
        FloatGrid window = Noise(MatchingKernel.CreateWindow(32, errors), random);
        int Place() => (random.Next(32) * window.Stride) + random.Next(32);
        Probe[] probes = [.. Enumerable.Range(0, 777).Select(_ => new Probe(Place(), random.Next(256)))];
        MatchingKernel.Run(width, probes, window, displacements, errors);
        return Columns(errors, 0, displacements)[..(displacements * displacements)];
    }

    private static float[] Extrapolate(VectorWidth width, int area)
    {
        ExtrapolationProblem problem = new(area, 8, 0);
        float[] block = new float[64];
        new SelectiveExtrapolator(area, 8, width).Extrapolate(problem.Signal, problem.Weights, new(60, 0.75f), block);
        return block;
    }

    private static FloatGrid Noise(FloatGrid grid, Random random)
    {
        foreach (ref float value in grid.All)
        {
            value = random.Next(256);
        }

        return grid;
    }

    private static float[] Values(Spectra spectra) =>
    [
        .. spectra.Residual.Real.All, .. spectra.Residual.Imaginary.All,
        .. Columns(spectra.Weights, 0, spectra.Size + (2 * spectra.Margin)),
        .. Columns(spectra.Weights, spectra.ToImaginary, spectra.Size + (2 * spectra.Margin)),
    ];

    private static float[] Columns(FloatGrid grid, int first, int count) =>
        [.. Enumerable.Range(0, grid.Rows).SelectMany(row => grid[row].Slice(first, count).ToArray())];
}
