using System.Globalization;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Testing;

/// <summary>H.265 with the tools that x265 lacks, written field by field. Pictures are 64×64, in blocks of 16.</summary>
internal static class MadeUpH265
{
    /// <summary>profile_tier_level of the Main profile.</summary>
    private const string Profile = "8:1 16:24576 16:0 16:36864 16:0 16:0 8:30";

    /// <summary>The header of an IDR slice, with no data.</summary>
    public static byte[] Idr => Unit(19, "1:1 1:0 e0 e2 e0");

    public static byte[] ParameterSets(bool longTerm) =>
    [
        .. Unit(32, $"4:0 2:3 6:0 3:0 1:1 16:65535 {Profile} 1:1 e4 e0 e0 6:0 e0 1:0 1:0"),
        .. Unit(33, $"4:0 3:0 1:1 {Profile} e0 e1 e64 e64 1:0 e0 e0 e4 1:1 e4 e0 e0 e1 e0 e0 e2 e0 e0 1:0 1:0 1:0 " +
            $"1:1 4:7 4:7 e1 e0 1:1 e0 {(longTerm ? "1:1 e0" : "1:0")} 1:0 1:0 1:0 1:0"),
        .. Unit(34, "e0 e0 1:1 1:0 3:0 1:0 1:0 e0 e0 e0 1:0 1:0 1:0 e0 e0 4:0 1:0 1:0 1:0 1:0 1:0 1:0 e0 1:0 1:0"),
    ];

    /// <summary>A field is <c>bits:value</c>, or <c>e</c> and the value of an Exp-Golomb code.</summary>
    private static byte[] Unit(int type, string fields)
    {
        byte[] bytes = new byte[200];
        BitWriter bits = new(bytes);
        foreach (string field in fields.Split(' '))
        {
            int[] numbers = [.. field.TrimStart('e').Split(':').Select(text => int.Parse(text, CultureInfo.InvariantCulture))];
            if (field[0] == 'e')
            {
                bits.WriteUnsigned(numbers[0]);
            }
            else
            {
                bits.WriteBits(numbers[1], numbers[0]);
            }
        }

        int length = bits.Finish();
        return [0, 0, 1, (byte)(type << 1), 1, .. bytes[..length]];
    }
}
