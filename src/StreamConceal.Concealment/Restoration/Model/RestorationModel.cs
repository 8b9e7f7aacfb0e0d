using System.Runtime.InteropServices;

namespace StreamConceal.Concealment.Restoration.Model;

/// <summary>An anchor goes through the first two, a B-frame through the third, and either then through the last.</summary>
internal enum Pass
{
    Forward,
    Backward,
    Between,
    Polish,
}

/// <summary>A network for each <see cref="Pass"/>. The file holds their parameters as little-endian 16-bit floats.</summary>
internal sealed class RestorationModel
{
    private static readonly Lazy<RestorationModel> Embedded = new(() =>
    {
        using Stream stream = typeof(RestorationModel).Assembly.GetManifestResourceStream("restoration.weights")!;
        return Read(stream);
    });

    private readonly Network[] networks = [.. Enum.GetValues<Pass>().Select(_ => new Network())];

    /// <summary>The model that ships with the library; docs/restoration.md says how it is made.</summary>
    public static RestorationModel Trained => Embedded.Value;

    public Network this[Pass pass] => networks[(int)pass];

    /// <exception cref="InvalidDataException">The stream was made for networks of another shape.</exception>
    public static RestorationModel Read(Stream stream)
    {
        RestorationModel model = new();
        Half[] stored = new Half[Network.StartOf(Network.Layers)];
        long expected = (long)model.networks.Length * MemoryMarshal.AsBytes(stored.AsSpan()).Length;
        if (stream.Length != expected)
        {
            throw new InvalidDataException($"The restoration weights take {stream.Length} bytes, not {expected}.");
        }

        foreach (Network network in model.networks)
        {
            stream.ReadExactly(MemoryMarshal.AsBytes(stored.AsSpan()));
            Array.ConvertAll(stored, value => (float)value).CopyTo(network.Parameters, 0);
        }

        return model;
    }

    public void Write(Stream stream)
    {
        foreach (Network network in networks)
        {
            stream.Write(MemoryMarshal.AsBytes(Array.ConvertAll(network.Parameters, value => (Half)value).AsSpan()));
        }
    }
}
