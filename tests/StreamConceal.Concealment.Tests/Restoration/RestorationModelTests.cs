using StreamConceal.Concealment.Restoration.Model;

namespace StreamConceal.Concealment.Tests.Restoration;

public class RestorationModelTests
{
    [Fact]
    public void The_shipped_weights_are_finite_and_survive_a_round_trip()
    {
        using MemoryStream file = new();
        RestorationModel.Trained.Write(file);
        file.Position = 0;

        RestorationModel read = RestorationModel.Read(file);

        Assert.All(Enum.GetValues<Pass>(), pass =>
        {
            Assert.True(read[pass].Parameters.All(float.IsFinite));
            Assert.Equal(RestorationModel.Trained[pass].Parameters, read[pass].Parameters);
        });
    }

    [Fact]
    public void Weights_for_other_networks_are_refused()
    {
        using MemoryStream file = new(new byte[100]);

        InvalidDataException error = Assert.Throws<InvalidDataException>(() => RestorationModel.Read(file));

        Assert.Contains("100 bytes", error.Message, StringComparison.Ordinal);
    }
}
