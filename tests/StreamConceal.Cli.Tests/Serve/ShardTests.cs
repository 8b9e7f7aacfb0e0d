using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Serve;

public sealed class ShardTests
{
    [Fact]
    public void Two_processes_take_each_stream_exactly_once()
    {
        var streams =
            Enumerable.Range(1, 8).ToDictionary(n => $"camera{n}", _ => new { Input = RunningService.Rtp(FreePort.Udp()) });
        using RunningService first = new(new { Streams = streams }, "--shard", "0/2");
        using RunningService second = new(new { Streams = streams }, "--shard", "1/2");
        first.WaitUntilReady();
        second.WaitUntilReady();

        Assert.Equal(streams.Keys, first.Names().Concat(second.Names()).Order());
        Assert.NotEmpty(first.Names());
        Assert.NotEmpty(second.Names());
    }

    // Worked out apart from the code: the N for which `printf N/NAME | sha256sum` is greatest.
    [Theory]
    [InlineData("gate", 2, 0)]
    [InlineData("yard", 2, 0)]
    [InlineData("dock", 2, 1)]
    [InlineData("Lobby", 7, 6)]
    [InlineData("camera12", 100, 74)]
    public void Owner_of_a_name_never_changes(string name, int count, int owner) =>
        Assert.Equal(owner, new Shard(0, count).OwnerOf(name));

    [Fact]
    public void Another_shard_takes_its_share_and_moves_nothing_else()
    {
        string[] names = [.. Enumerable.Range(0, 1000).Select(n => $"camera{n}")];
        string[] moved = [.. names.Where(name => new Shard(0, 3).OwnerOf(name) != new Shard(0, 4).OwnerOf(name))];

        Assert.All(moved, name => Assert.True(new Shard(3, 4).Takes(name)));
        Assert.InRange(moved.Length, 200, 300);
    }

    [Theory]
    [InlineData("2/2")]
    [InlineData("0/0")]
    [InlineData("-1/2")]
    [InlineData("1")]
    [InlineData("$(POD_INDEX)/2")]
    public void Wrong_shard_is_refused(string text) => Assert.Null(Shard.Parse(text));
}
