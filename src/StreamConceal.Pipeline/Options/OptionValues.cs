using System.Globalization;
using System.Net;

namespace StreamConceal.Pipeline.Options;

/// <summary>
/// Reads values as people write them. Each method throws a <see cref="FormatException"/> that shows the right form.
/// </summary>
internal static class OptionValues
{
    /// <summary>No thousands separators: "1,5" is a mistake, not fifteen.</summary>
    private const NumberStyles Style = NumberStyles.Float;

    public static bool Switch(string text) => bool.TryParse(text, out bool value) ? value : throw Expected(text, "true or false");

    /// <summary>Programs that write JSON often turn 2 into 2.0.</summary>
    public static int Integer(string text) =>
        int.TryParse(text is [.. var whole, '.', '0'] ? whole : text, CultureInfo.InvariantCulture, out int value)
            ? value
            : throw Expected(text, "a whole number");

    public static double Number(string text) => Scaled(text, [(string.Empty, 1)]) ?? throw Expected(text, "a number");

    /// <summary>A bare number could mean either 5% or 0.05, so it is refused.</summary>
    public static double Share(string text) => Scaled(text, [("%", 0.01)]) ?? throw Expected(text, "a percentage, such as 30%");

    public static long BitRate(string text) => (long)(
        Scaled(text, [("k", 1e3), ("M", 1e6), (string.Empty, 1)]) ?? throw Expected(text, "a bit rate, such as 800k or 2M"));

    public static TimeSpan Duration(string text)
    {
        if (text.Contains(':') && TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out TimeSpan value))
        {
            return value;
        }

        return text == "0" ? TimeSpan.Zero
            : Scaled(text, [("ms", 0.001), ("s", 1), ("min", 60), ("m", 60), ("h", 3600)]) is { } seconds and > -1e9 and < 1e9
                ? TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond))
            : throw Expected(text, "a time with its unit, such as 200ms, 2s or 10m");
    }

    public static IPNetwork Network(string text) =>
        IPNetwork.TryParse(text, out IPNetwork network) ? network
        : (text.Contains(':') || text.Count('.') == 3) && IPAddress.TryParse(text, out IPAddress? address)
            ? new IPNetwork(address, address.GetAddressBytes().Length * 8)
        : throw Expected(text, "an address, such as 192.0.2.7 or 192.0.2.0/24");

    public static T Choice<T>(string text)
        where T : struct, Enum => (T)Choice(typeof(T), text);

    public static object Choice(Type choices, string text) =>
        text.All(char.IsAsciiLetter) && Enum.TryParse(choices, text, ignoreCase: true, out object? value)
            ? value
            : throw Expected(text, $"one of {string.Join(", ", Enum.GetNames(choices)).ToLowerInvariant()}");

    private static double? Scaled(string text, ReadOnlySpan<(string Unit, double Factor)> units)
    {
        foreach ((string unit, double factor) in units)
        {
            if (text.EndsWith(unit, StringComparison.OrdinalIgnoreCase)
                && double.TryParse(text.AsSpan(..^unit.Length), Style, CultureInfo.InvariantCulture, out double value)
                && double.IsFinite(value))
            {
                return value * factor;
            }
        }

        return null;
    }

    private static FormatException Expected(string text, string form) => new($"'{text}' is not {form}");
}
