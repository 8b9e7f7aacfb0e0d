using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Concealment.Networks;

namespace StreamConceal.Concealment.Tests.Networks;

public class WeightsFileTests
{
    [Fact]
    public void The_shipped_weights_are_finite_and_survive_a_round_trip()
    {
        Network[] shipped = [BackgroundNetwork.Trained, .. BackwardNetworks.Trained.Networks];
        Network[] read = [.. shipped.Select(network => new Network(network.Widths))];
        using MemoryStream file = new();
        WeightsFile.Write(file, shipped);
        file.Position = 0;

        WeightsFile.Read(file, read);

        Assert.All(read, network => Assert.True(network.Parameters.All(float.IsFinite)));
        Assert.Equal(shipped.Select(network => network.Parameters), read.Select(network => network.Parameters));
    }

    [Fact]
    public void Weights_for_other_networks_are_refused()
    {
        using MemoryStream file = new(new byte[100]);

        InvalidDataException error = Assert.Throws<InvalidDataException>(() => WeightsFile.Read(file, new Network(4, 16)));

        Assert.Contains("100 bytes, not 160", error.Message, StringComparison.Ordinal);
    }
}
