using StreamConceal.Impairment.Models;
using StreamConceal.Impairment.Settings;

namespace StreamConceal.Impairment.Tests;

public class ImpairmentSyntaxTests
{
    [Theory]
    [InlineData("loss=101%", "loss: '101%' is outside 0 to 100%")]
    [InlineData("duplicate=-1%", "duplicate: '-1%' is outside 0 to 100%")]
    [InlineData("loss=0.05", "could mean 0.05% or 5%")]
    [InlineData("loss=1", "could mean 1% or 100%")]
    [InlineData("5", "write 5%")]
    [InlineData("loss=0,5%", "'0,5%' is not a share")]
    [InlineData("loss=NaN%", "not a share")]
    [InlineData("loss=", "not a share")]
    [InlineData("loss=5%,burst=0.5", "at 5% loss it is at least 1")]
    [InlineData("loss=80%,burst=2", "at 80% loss it is at least 4")]
    [InlineData("loss=100%,burst=2", "endless run")]
    [InlineData("burst=3", "burst needs loss")]
    [InlineData("queue=3", "queue needs rate")]
    [InlineData("loss=1%,gemodel=1%", "give one of them")]
    [InlineData("gemodel=1%,1%,1%,1%,1%", "more than the four")]
    [InlineData("delay=40", "not a time with its unit")]
    [InlineData("delay=99999999999999999999s", "longer than a year")]
    [InlineData("reorder=5%,delay=0", "needs a delay")]
    [InlineData("rate=4mbps", "not a rate")]
    [InlineData("outage=2s", "neither LENGTH@START")]
    [InlineData("outage=2s/1s", "no time between")]
    [InlineData("drop=everything", "not keyframes")]
    [InlineData("drop-frames=9-3", "from 9 up")]
    [InlineData("los=5%", "'los' is not an impairment; choose from profile, loss")]
    [InlineData("loss=1%,loss=2%", "given twice")]
    [InlineData("dial-up", "not a profile; choose from weak-wifi")]
    [InlineData("trace=/no/such/file", "cannot read /no/such/file")]
    public void A_wrong_value_gets_a_message_that_names_the_cause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<FormatException>(() => ImpairmentSettings.Parse(text)).Message);

    [Fact]
    public void Units_case_and_spaces_do_not_matter()
    {
        ImpairmentSettings settings = ImpairmentSettings.Parse(" 2.5 % , Delay = 0.04s, jitter=500us, rate=1.5Mbit/s, corrupt=0");

        Assert.Equal(
            (GilbertElliott.Independent(0.025), TimeSpan.FromMilliseconds(40), TimeSpan.FromMicroseconds(500), 1.5e6),
            (settings.Loss, settings.Delay, settings.Jitter, settings.Rate));
    }

    [Fact]
    public void A_setting_overrides_the_profile_and_leaves_the_rest_of_it()
    {
        ImpairmentSettings settings = ImpairmentSettings.Parse("weak-wifi,loss=10%");

        Assert.Equal((GilbertElliott.Bursts(0.1, 3), TimeSpan.FromMilliseconds(15)), (settings.Loss, settings.Delay));
    }

    [Fact]
    public void Every_profile_loses_packets() =>
        Assert.All(ImpairmentProfile.All, profile => Assert.NotEmpty(new NetworkProbe($"{profile.Name},seed=1", 20_000).Gaps()));
}
