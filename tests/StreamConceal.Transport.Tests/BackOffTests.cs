namespace StreamConceal.Transport.Tests;

public class BackOffTests
{
    [Fact]
    public void Pause_doubles_up_to_a_limit_and_starts_afresh_after_a_success()
    {
        BackOff backOff = new(TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(30));
        Assert.Equal([1, 2, 4, 8, 16, 30, 30], Enumerable.Range(0, 7).Select(_ => backOff.Fail().TotalSeconds));

        backOff.Reset();

        Assert.Equal((0, 1), (backOff.Pause.TotalSeconds, backOff.Fail().TotalSeconds));
    }
}
