using System.Numerics;

namespace StreamConceal.Concealment.Tests.Adaptive;

public sealed class ConcealerTests : IDisposable
{
    private static readonly Vector2 Pan = new(3.25f, -1.5f);
    private static readonly DamageMap Isolated = Scenery.Map((column, row) => column % 3 == 1 && row % 3 == 1);
    private static readonly DamageMap Tail = Scenery.Map((_, row) => row >= 3);
    private static readonly DamageMap Whole = Scenery.Map((_, _) => true);

    private readonly Concealer concealer = new();

    public void Dispose() => concealer.Dispose();

    [Fact]
    public void Scattered_vectors_of_a_flat_remnant_do_not_move_the_rest_of_the_picture()
    {
        Picture still = Scenery.At(0, default), result = Picture.Allocate(Scenery.Width, Scenery.Height);
        still.Luma.Samples.Span[(80 * still.Luma.Stride)..].Fill(128);
        DamageMap all = Scenery.Map((_, _) => true), upper = Scenery.Map((_, row) => row < 3);
        MotionField later = Scenery.Uniform(MotionField.Unknown, all);
        Random random = new(1);
        foreach (ref Vector2 vector in later.Vectors[^(2 * later.Columns)..])
        {
            vector = new Vector2(random.Next(60), random.Next(8));
        }

        using Concealer own = new();
        own.Conceal(result, all, new ConcealmentContext { Previous = new(still), LaterMotion = new MotionHint(later, 1) });

        Assert.InRange(Scenery.RmsError(still, result, upper), 0, 2);
    }

    [Fact]
    public void Isolated_blocks_need_only_the_previous_picture()
    {
        Picture truth = Scenery.At(1, Pan), picture = Scenery.Damaged(truth, Isolated);

        concealer.Conceal(picture, Isolated, Scenery.At(0, Pan));

        Assert.InRange(Scenery.RmsError(truth, picture, Isolated), 0, 1.5);
    }

    [Fact]
    public void A_lost_picture_moves_by_the_mean_of_the_motion_before_and_after()
    {
        double Error(MotionHint? later) => ErrorOf(Whole, new()
        {
            Previous = new(Scenery.At(0, Pan)),
            EarlierMotion = new(Scenery.Uniform(Pan - new Vector2(1, 0), Whole), -1),
            LaterMotion = later,
        });

        Assert.InRange(Error(new(Scenery.Uniform(Pan + new Vector2(1, 0), Whole), 1)), 0, 2);
        Assert.InRange(Error(later: null), 4, 20);
    }

    [Fact]
    public void The_received_part_corrects_the_expected_motion_and_the_result_is_reported()
    {
        MotionField motion = Scenery.Uniform(Pan, Tail);
        motion.Vectors[(motion.Columns * 6)..].Fill(new Vector2(-40));

        ErrorOf(Tail, new()
        {
            Previous = new(Scenery.At(0, Pan)),
            Motion = motion,
            EarlierMotion = new(Scenery.Uniform(Vector2.Zero, Tail), -1),
        });

        Assert.InRange(Vector2.Distance(Pan, motion.Vectors[(motion.Columns * 6) + 10]), 0, 0.3);
        Assert.InRange(Vector2.Distance(Pan, motion.Vectors[(motion.Columns * 12) + 10]), 0, 0.6 * Pan.Length());
    }

    [Fact]
    public void Between_two_pictures_vectors_are_scaled_by_the_distance_to_each()
    {
        double error = ErrorOf(Whole, new()
        {
            Previous = new(Scenery.At(-1, Pan), Distance: 2),
            Next = new(Scenery.At(2, Pan)),
            EarlierMotion = new(Scenery.Uniform(Pan, Whole), -2),
            LaterMotion = new(Scenery.Uniform(Pan, Whole), 1, MeasuredAt: -0.5f),
        });

        Assert.InRange(error, 0, 1.5);
    }

    [Fact]
    public void Background_that_a_figure_uncovers_does_not_get_a_second_copy_of_it()
    {
        // The camera follows a black figure over columns 96 to 127, so the wall passes at 8 samples a frame.
        Vector2 pan = new(8, 0);
        Picture previous = Scenery.Damaged(Scenery.At(0, pan), Scenery.Map((column, _) => column is 6 or 7));
        Picture picture = Picture.Allocate(Scenery.Width, Scenery.Height);
        MotionField motion = Scenery.Uniform(pan, Whole);
        for (int y = 0; y < motion.Rows; y++)
        {
            motion.Row(y)[12..16].Clear();
        }

        concealer.Conceal(picture, Whole, new ConcealmentContext
        {
            Previous = new(previous, Distance: 4),
            EarlierMotion = new(motion, -4),
        });

        Assert.All(picture.Luma.Row(64)[74..90].ToArray(), sample => Assert.InRange(sample, 25, 255));
        Assert.All(picture.Luma.Row(64)[104..120].ToArray(), sample => Assert.InRange(sample, 0, 5));
    }

    [Fact]
    public void At_a_cut_stripes_are_continued_beyond_the_rim()
    {
        Picture truth = Picture.Allocate(Scenery.Width, Scenery.Height);
        Scenery.ForEachSample(
            truth, (plane, x, y, _) => truth[plane].Row(y)[x] = (byte)(plane == 0 ? 128 + (60 * float.SinPi(x / 8f)) : 128));
        Picture picture = Scenery.Damaged(truth, Tail);

        concealer.Conceal(picture, Tail, Scenery.At(0, Vector2.Zero, gain: 0.2f));

        // A flat fill is off by 35 over the three planes.
        Assert.InRange(Scenery.RmsError(truth, picture, Scenery.Map((_, row) => row == 4)), 0, 25);
    }

    [Fact]
    public void A_fade_is_carried_into_the_hole()
    {
        Picture truth = Scenery.At(1, Vector2.Zero, gain: 0.7f), picture = Scenery.Damaged(truth, Tail);

        concealer.Conceal(picture, Tail, new ConcealmentContext
        {
            Previous = new(Scenery.At(0, Vector2.Zero)),
            Motion = Scenery.Uniform(Vector2.Zero, Tail),
        });

        Assert.InRange(Scenery.RmsError(truth, picture, Tail), 0, Scenery.RmsError(truth, Scenery.At(0, Vector2.Zero), Tail) / 3);
    }

    [Fact]
    public void A_tiny_remnant_that_differs_is_not_taken_for_a_fade()
    {
        DamageMap nearlyAll = Scenery.Map((column, row) => row > 0 || column > 3);
        Picture picture = Scenery.Damaged(Scenery.At(0, Vector2.Zero, gain: 0.92f), nearlyAll);

        concealer.Conceal(picture, nearlyAll, new ConcealmentContext
        {
            Previous = new(Scenery.At(0, Vector2.Zero)),
            Motion = Scenery.Uniform(Vector2.Zero, nearlyAll),
        });

        Assert.InRange(Scenery.RmsError(Scenery.At(0, Vector2.Zero), picture, nearlyAll), 0, 2);
    }

    [Fact]
    public void At_a_cut_nothing_of_the_old_scene_shows()
    {
        Picture truth = Scenery.At(0, Vector2.Zero, gain: 0), picture = Scenery.Damaged(truth, Tail);

        concealer.Conceal(picture, Tail, Scenery.At(0, Vector2.Zero));

        Assert.InRange(picture.Luma.Samples.ToArray().Max(), 0, 1);
    }

    [Fact]
    public void Without_a_reference_holes_are_filled_from_their_surroundings_and_refinement_improves_on_that()
    {
        using Concealer unrefined = new() { Refines = false };
        Picture truth = Scenery.At(1, Pan), smooth = Scenery.Damaged(truth, Isolated);

        unrefined.Conceal(smooth, Isolated, default(ConcealmentContext));

        Assert.InRange(Scenery.RmsError(truth, smooth, Isolated), 0, 35);
        Assert.InRange(ErrorOf(Isolated, default), 0, 0.8 * Scenery.RmsError(truth, smooth, Isolated));
    }

    [Fact]
    public void Any_number_of_threads_gives_the_same_picture()
    {
        const int Size = 1024;
        DamageMap damage = Scenery.Map((column, row) => row > 3 || column > 40, Size, Size);
        Picture previous = Scenery.At(0, Pan, 1, Size, Size), truth = Scenery.At(1, Pan, 1, Size, Size);
        byte[] With(int threads)
        {
            using Concealer threaded = new(threads: threads);
            Picture picture = Scenery.Damaged(truth, damage);
            threaded.Conceal(picture, damage, previous);
            return [.. picture.Luma.Samples.Span, .. picture.Cb.Samples.Span, .. picture.Cr.Samples.Span];
        }

        Assert.True(With(1).AsSpan().SequenceEqual(With(4)));
    }

    [Fact]
    public void Things_of_another_size_are_refused()
    {
        Picture picture = Scenery.At(0, Pan), small = Picture.Allocate(32, 32);
        DamageMap other = new(2, 2);

        Assert.Throws<ArgumentException>("damage", () => concealer.Conceal(picture, other, picture));
        Assert.Throws<ArgumentException>("previous", () => concealer.Conceal(picture, Tail, small));
        Assert.Throws<ArgumentException>("next", () => ErrorOf(Tail, new() { Next = new(small) }));
        Assert.Throws<ArgumentOutOfRangeException>(() => ErrorOf(Tail, new() { Previous = new(picture, Distance: 0) }));
        Assert.Throws<ArgumentException>(() => ErrorOf(Tail, new() { Motion = new MotionField(other) }));
        Assert.Throws<ArgumentException>(() => ErrorOf(Tail, new() { LaterMotion = new(new MotionField(other), 1) }));
        Assert.Throws<ArgumentException>("samples", () => new Plane(new byte[99], 10, 10, 10));
        Assert.Throws<ArgumentException>("cb", () => new Picture(picture.Luma, small.Cb, picture.Cr));
    }

    private double ErrorOf(DamageMap damage, ConcealmentContext context)
    {
        Picture truth = Scenery.At(1, Pan), picture = Scenery.Damaged(truth, damage);
        concealer.Conceal(picture, damage, context);
        return Scenery.RmsError(truth, picture, damage);
    }
}
