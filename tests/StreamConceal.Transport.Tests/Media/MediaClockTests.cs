using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Tests.Media;

public class MediaClockTests
{
    private const int Step = 3000;

    [Fact]
    public void No_single_flipped_bit_shifts_the_time_of_later_pictures()
    {
        for (int bit = 0; bit < 32; bit++)
        {
            long[] times = Place(index => (1_000_000 + (index * Step)) ^ (index == 10 ? 1L << bit : 0));

            Assert.Equal(Enumerable.Range(11, 9).Select(index => (long)index * Step), times[11..]);
        }
    }

    [Fact]
    public void A_confirmed_jump_of_a_few_seconds_is_a_pause()
    {
        long[] times = Place(index => (index * Step) + (index >= 10 ? 5 * AccessUnit.ClockRate : 0));

        Assert.Equal((19 * Step) + (5 * AccessUnit.ClockRate), times[19]);
    }

    [Theory]
    [InlineData(3600, 3600)]
    [InlineData(-3600, 0)]
    public void In_a_container_a_pause_of_any_length_stays_and_a_step_back_is_taken_out(long seconds, long kept)
    {
        MediaClock clock = MediaClock.ForContainer();
        long[] times = [.. Enumerable.Range(0, 20).Select(index =>
            clock.Place((index * Step) + (index >= 10 ? seconds * AccessUnit.ClockRate : 0), TimeSpan.Zero, 0))];

        Assert.Equal((19 * Step) + (kept * AccessUnit.ClockRate), times[19]);
    }

    private static long[] Place(Func<int, long> timestamp)
    {
        MediaClock clock = new();
        return [.. Enumerable.Range(0, 20).Select(index => clock.Place(timestamp(index), TimeSpan.FromSeconds(index / 30.0), 0))];
    }
}
