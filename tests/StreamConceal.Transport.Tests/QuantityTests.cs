namespace StreamConceal.Transport.Tests;

public class QuantityTests
{
    [Theory]
    [InlineData(0, "0", "0.0", "0ms", "00:00:00")]
    [InlineData(0.04, "40ms", "40 MS", "40000us", ".04s", "4e-2s", "+40ms", " 0.04 s", "00:00:00.04")]
    [InlineData(5400, "90m", "90min", "1.5h", "1:30:00", "5400.s")]
    public void A_time_has_many_spellings(double seconds, params string[] texts) =>
        Assert.All(texts, text => Assert.Equal(TimeSpan.FromSeconds(seconds), Quantity.Time(text)));

    [Fact]
    public void A_rate_has_many_spellings() => Assert.All(
        ["1500000", "1.5e6", "1500k", "1500 kbit", "1.5M", "1.5Mbit/s", "0.0015g"],
        text => Assert.Equal(1.5e6, Quantity.Rate(text), tolerance: 1e-6));

    [Fact]
    public void A_whole_number_may_end_in_a_zero_fraction_but_not_look_like_thousands()
    {
        Assert.Equal((2, -2), (Quantity.Integer("2.0"), Quantity.Integer("-2")));
        Assert.All(["2.5", "2.000", "2,000", "9999999999"], text => Assert.Throws<FormatException>(() => Quantity.Integer(text)));
    }

    [Fact]
    public void What_is_no_time_is_refused() => Assert.All(
        ["", "40", "-1s", "1,5s", "1e999s", "NaNs", "s", "2 days"],
        text => Assert.Throws<FormatException>(() => Quantity.Time(text)));
}
