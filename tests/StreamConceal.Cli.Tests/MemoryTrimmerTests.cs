namespace StreamConceal.Cli.Tests;

public sealed class MemoryTrimmerTests
{
    private const long Mebibyte = 1 << 20;

    [Fact]
    public void Steady_process_is_trimmed_once_in_ten_minutes() => Assert.Equal([299, 599], Trims(700, _ => 80));

    [Fact]
    public void Trims_follow_a_growth_at_doubling_pauses() =>
        Assert.Equal([10, 11, 13, 17, 25, 41], Trims(60, look => look < 10 ? 80 : 100));

    [Fact]
    public void Growth_counts_from_the_lowest_point() =>
        Assert.Equal([20, 21], Trims(22, look => look is >= 10 and < 20 ? 80 : 100));

    private static IEnumerable<int> Trims(int looks, Func<int, int> mebibytesAt)
    {
        MemoryTrimmer trimmer = new();
        return [.. Enumerable.Range(0, looks).Where(look => trimmer.IsDue(mebibytesAt(look) * Mebibyte))];
    }
}
