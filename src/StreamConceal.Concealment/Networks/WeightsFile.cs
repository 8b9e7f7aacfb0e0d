using System.Runtime.InteropServices;

namespace StreamConceal.Concealment.Networks;

/// <summary>The parameters of some networks, one after the other, as little-endian 16-bit floats.</summary>
internal static class WeightsFile
{
    /// <summary>Reads a file that ships inside the library.</summary>
    public static void ReadEmbedded(string name, params IReadOnlyList<Network> networks)
    {
        using Stream stream = typeof(WeightsFile).Assembly.GetManifestResourceStream(name)!;
        Read(stream, networks);
    }

    /// <exception cref="InvalidDataException">The stream was made for networks of another shape.</exception>
    public static void Read(Stream stream, params IReadOnlyList<Network> networks)
    {
        long expected = networks.Sum(network => network.Parameters.Length) * sizeof(ushort);
        if (stream.Length != expected)
        {
            throw new InvalidDataException($"The weights take {stream.Length} bytes, not {expected}.");
        }

        foreach (Network network in networks)
        {
            Half[] stored = new Half[network.Parameters.Length];
            stream.ReadExactly(MemoryMarshal.AsBytes(stored.AsSpan()));
            Array.ConvertAll(stored, value => (float)value).CopyTo(network.Parameters, 0);
        }
    }

    public static void Write(Stream stream, params IReadOnlyList<Network> networks)
    {
        foreach (Network network in networks)
        {
            stream.Write(MemoryMarshal.AsBytes(Array.ConvertAll(network.Parameters, value => (Half)value).AsSpan()));
        }
    }
}
