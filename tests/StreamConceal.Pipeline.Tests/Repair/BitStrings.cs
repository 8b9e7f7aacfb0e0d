namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>H.264 syntax written out as ones and zeros, for streams that no encoder here makes.</summary>
internal static class BitStrings
{
    public static string Align(string bits) => bits.PadRight((bits.Length + 7) / 8 * 8, '0');

    /// <summary>A NAL unit in Annex B form. Spaces are for the reader.</summary>
    public static byte[] Unit(byte header, string bits) =>
        [0, 0, 1, header, .. Align(
            bits.Replace(" ", string.Empty) + "1").Chunk(8).Select(one => Convert.ToByte(new string(one), 2))];
}
