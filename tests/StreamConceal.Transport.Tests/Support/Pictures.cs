using StreamConceal.Testing;

namespace StreamConceal.Transport.Tests.Support;

/// <summary>Pictures as lists of NAL units. Made-up ones are right as far as a transport looks.</summary>
internal static class Pictures
{
    public const int Step = 3000;

    public static byte[] Sps { get; } = Convert.FromHexString("6742C00BD902C4EC0440000003004000000F03C50A92");

    public static byte[] Pps { get; } = Convert.FromHexString("68CB8CB2");

    public static byte[] Sei { get; } = [0x06, 0x05, 0x02, 0x11, 0x22, 0x80];

    /// <summary>Every tenth is a keyframe with its parameter sets.</summary>
    public static List<List<byte[]>> Make(int count, int slices = 2, int sliceLength = 250, int seed = 1)
    {
        Random random = new(seed);
        return [.. Enumerable.Range(0, count).Select(index => (List<byte[]>)
        [
            .. index % 10 == 0 ? [Sps, Pps] : Array.Empty<byte[]>(),
            .. Enumerable.Range(0, slices).Select(slice => Slice(index % 10 == 0, slice, sliceLength, random)),
        ])];
    }

    public static List<List<byte[]>> Of(TestClip clip) => [.. clip.AccessUnits().Select(unit => Reception.Split(unit.Data))];

    public static byte[] AnnexB(IEnumerable<byte[]> nals) => [.. nals.SelectMany(nal => (byte[])[0, 0, 0, 1, .. nal])];

    private static byte[] Slice(bool isKey, int firstMacroblock, int length, Random random)
    {
        byte[] slice = [.. Enumerable.Range(0, length).Select(_ => (byte)random.Next(4, 256))];
        int code = firstMacroblock + 1;
        (slice[0], slice[1]) = ((byte)(isKey ? 0x65 : 0x41), (byte)((code << (7 - (2 * int.Log2(code)))) | 1));
        return slice;
    }
}
