using CsCheck;
using StreamConceal.Concealment.Paper;
using StreamConceal.Concealment.Refinement;
using StreamConceal.Concealment.Tests.Refinement;

namespace StreamConceal.Concealment.Tests.Paper;

public class PaperConcealerTests
{
    private static readonly PaperParameters Direct = new() { Refine = false };

    public static TheoryData<PaperParameters, string> BadParameters => new()
    {
        { new() { Temporal = (TemporalMethod)7 }, "Temporal" },
        { new() { Rho = double.NaN }, "Rho" },
        { new() { Gamma = 0 }, "Gamma" },
        { new() { MaxError = -1 }, "MaxError" },
        { new() { Iterations = 0 }, "Iterations" },
        { new() { SearchRange = 65 }, "SearchRange" },
        { new() { RingWidth = 17 }, "RingWidth" },
    };

    [Fact]
    public void Dmve_restores_a_large_hole_in_a_moving_texture_exactly_in_all_planes()
    {
        Picture original = Paint(112, 112, (x, y) => Texture(x + 6, y - 4));
        DamageMap damage = Lose(original, (column, row) => column is >= 2 and <= 4 && row is >= 2 and <= 4);

        Assert.Equal(Samples(original), Samples(Conceal(Direct, original, damage, Paint(112, 112, Texture))));
    }

    [Fact]
    public void Temporal_replacement_copies_the_block_at_the_same_place()
    {
        Picture previous = Paint(48, 48, Texture), original = Paint(48, 48, (x, y) => Texture(x + 2, y));

        Picture result = Conceal(Direct with { Temporal = TemporalMethod.Tr }, original, LoseCentre(original), previous);

        Assert.Equal(previous.Luma.Row(20)[16..32], result.Luma.Row(20)[16..32]);
    }

    [Fact]
    public void Ebma_takes_the_block_whose_edge_fits_although_its_surroundings_do_not()
    {
        Picture previous = Paint(48, 48, (x, y) => x is >= 21 and < 37 && y is >= 9 and < 25 ? 200 : 20);
        Picture original = Paint(48, 48, (_, _) => 200);

        Picture result = Conceal(Direct with { Temporal = TemporalMethod.Ebma }, original, LoseCentre(original), previous);

        Assert.Equal(original.Luma.Samples.ToArray(), result.Luma.Samples.ToArray());
    }

    [Theory]
    [InlineData(0, 1.0)]
    [InlineData(10, 0.6)]
    [InlineData(40, 0.0)]
    public void The_estimate_is_weighed_by_the_error_on_its_ring_and_refined_as_the_equations_say(int brighter, double trust)
    {
        const int Iterations = 12;
        Picture original = Paint(48, 48, Texture), previous = Paint(48, 48, (x, y) => Texture(x, y) + brighter);
        float[] signal = new float[48 * 48], weights = IsotropicWeights.Create(48, 0.8);
        for (int i = 0; i < signal.Length; i++)
        {
            bool inBlock = i % 48 / 16 == 1 && i / 48 / 16 == 1;
            signal[i] = (inBlock ? previous : original).Luma.Row(i / 48)[i % 48];
            weights[i] = inBlock ? (float)(Math.Pow(0.8, 8) * trust) : weights[i];
        }

        Picture result =
            Conceal(new() { Temporal = TemporalMethod.Tr, Iterations = Iterations }, original, LoseCentre(original), previous);

        double[] model = LiteralExtrapolation.Model(signal, weights, 48, 48, Iterations, 0.75);
        for (int i = 0; i < 256; i++)
        {
            (int y, int x) = (16 + (i / 16), 16 + (i % 16));
            Assert.Equal(model[(y * 48) + x], result.Luma.Row(y)[x], tolerance: 0.51);
        }
    }

    [Theory]
    [InlineData(48, 8)]
    [InlineData(12 * Math.Tau, 20)]
    public void Without_a_previous_frame_a_smooth_picture_is_continued_into_the_hole(double period, int mostError)
    {
        // The paper's basis has a period of 48 samples, so a longer wave is not among the functions that it can continue.
        Picture original = Paint(64, 64, (x, y) => 128 + (int)(60 * Math.Sin(Math.Tau * (x + y) / period)));

        Picture result = Conceal(new(), original, Lose(original, (column, row) => row == 1 && column is 1 or 2), null);

        Assert.InRange(Samples(original).Zip(Samples(result), (a, b) => Math.Abs(a - b)).Max(), 0, mostError);
    }

    [Fact]
    public void A_wholly_lost_frame_repeats_the_previous_one_or_is_grey()
    {
        Picture original = Paint(40, 24, (_, _) => 9), previous = Paint(40, 24, Texture);
        DamageMap damage = Lose(original, (_, _) => true);

        Assert.Equal(Samples(previous), Samples(Conceal(new(), original, damage, previous)));
        Assert.All(Samples(Conceal(new(), original, damage, null)), sample => Assert.Equal(128, sample));
    }

    [Fact]
    public void At_any_size_received_samples_stay_and_lost_ones_have_no_influence()
    {
        Gen<PaperParameters> settings = Gen.Select(
            Gen.Enum<TemporalMethod>(),
            Gen.Int[0, 20],
            Gen.Int[1, 16],
            (method, range, ring) => new PaperParameters { Temporal = method, SearchRange = range, RingWidth = ring });
        Gen.Select(Gen.Int[1, 70], Gen.Int[1, 70], settings, Gen.Int, Gen.Bool).Sample(
            (width, height, chosen, seed, hasPrevious) =>
            {
                PaperParameters parameters = chosen with { Iterations = 5 };
                Random random = new(seed);
                Picture original = Paint(width, height, Texture, padding: 3);
                Picture? previous = hasPrevious ? Paint(width, height, (x, y) => Texture(x + 1, y), padding: 7) : null;
                DamageMap damage = Lose(original, (_, _) => random.Next(3) > 0);

                Picture result = Conceal(parameters, original, damage, previous, junk: 0);

                Assert.Equal(Samples(result), Samples(Conceal(parameters, original, damage, previous, junk: 255)));
                Assert.Equal(Samples(Erase(original, damage, 0)), Samples(Erase(result, damage, 0)));
            },
            threads: 1);
    }

    [Fact]
    public void Concealing_allocates_nothing_after_the_first_picture()
    {
        Picture picture = Paint(64, 64, Texture), previous = Paint(64, 64, Texture);
        DamageMap damage = Lose(picture, (_, row) => row > 1);
        PaperConcealer concealer = new(new PaperParameters());
        concealer.Conceal(picture, damage, previous);

        long before = GC.GetAllocatedBytesForCurrentThread();
        concealer.Conceal(picture, damage, previous);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Theory]
    [MemberData(nameof(BadParameters))]
    public void A_parameter_out_of_range_is_refused_by_name(PaperParameters parameters, string name) =>
        Assert.StartsWith($"{name} must be", Assert.Throws<ArgumentException>(() => new PaperConcealer(parameters)).Message);

    [Fact]
    public void A_map_or_previous_picture_of_another_size_is_refused()
    {
        PaperConcealer concealer = new(Direct);

        Assert.Throws<ArgumentException>("damage", () => concealer.Conceal(Picture.Allocate(32, 32), new DamageMap(3, 2), null));
        Assert.Throws<ArgumentException>(
            "previous", () => concealer.Conceal(Picture.Allocate(32, 32), new DamageMap(2, 2), Picture.Allocate(32, 30)));
    }

    private static int Texture(int x, int y) => 40 + (int)((uint)((x * 7919) + (y * 104729) + (x * y * 31)) * 2654435761u >> 25);

    private static DamageMap LoseCentre(Picture picture) => Lose(picture, (column, row) => column == 1 && row == 1);

    private static DamageMap Lose(Picture picture, Func<int, int, bool> isLost)
    {
        DamageMap damage = DamageMap.ForPicture(picture.Width, picture.Height);
        for (int i = 0; i < damage.Lost.Length; i++)
        {
            damage.Lost[i] = isLost(i % damage.Columns, i / damage.Columns);
        }

        return damage;
    }

    private static Picture Conceal(
        PaperParameters parameters, Picture original, DamageMap damage, Picture? previous, byte junk = 0)
    {
        Picture picture = Erase(original, damage, junk);
        new PaperConcealer(parameters).Conceal(picture, damage, previous);
        return picture;
    }

    private static Picture Erase(Picture original, DamageMap damage, byte junk) => Paint(
        original.Width,
        original.Height,
        (plane, x, y) => damage[x / 16, y / 16] ? junk : plane == 0 ? original.Luma.Row(y)[x] : original[plane].Row(y / 2)[x / 2],
        original.Luma.Stride - original.Width);

    private static Picture Paint(int width, int height, Func<int, int, int> sample, int padding = 0) =>
        Paint(width, height, (_, x, y) => sample(x, y), padding);

    /// <summary>Takes each plane's samples by luma position.</summary>
    private static Picture Paint(int width, int height, Func<int, int, int, int> sample, int padding)
    {
        return new Picture(PaintPlane(0, 1), PaintPlane(1, 2), PaintPlane(2, 2));

        Plane PaintPlane(int index, int scale)
        {
            (int columns, int rows) = ((width + scale - 1) / scale, (height + scale - 1) / scale);
            Plane plane = new(new byte[(columns + padding) * rows], columns, rows, columns + padding);
            for (int i = 0; i < columns * rows; i++)
            {
                plane.Row(i / columns)[i % columns] = (byte)sample(index, i % columns * scale, i / columns * scale);
            }

            return plane;
        }
    }

    private static byte[] Samples(Picture picture) =>
        [.. picture.Luma.Samples.Span, .. picture.Cb.Samples.Span, .. picture.Cr.Samples.Span];
}
