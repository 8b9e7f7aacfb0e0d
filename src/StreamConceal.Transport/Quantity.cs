using System.Globalization;
using static System.FormattableString;

namespace StreamConceal.Transport;

/// <summary>
/// Reads numbers with units as people write them, for options and impairments alike. A bare number is refused wherever it
/// could mean two things. Each method throws a <see cref="FormatException"/> that shows the right form.
/// </summary>
internal static class Quantity
{
    private static readonly TimeSpan LongestTime = TimeSpan.FromDays(365);

    /// <summary>A percentage, as a share from 0 to 1.</summary>
    public static double Share(string text) => Split(text) switch
    {
        (0, "") => 0,
        ( >= 0 and <= 100 and var percent, "%") => percent / 100,
        (_, "%") => throw new FormatException($"'{text}' is outside 0 to 100%"),
        ( > 0 and <= 1 and var number, "") => throw new FormatException(
            Invariant($"'{text}' could mean {number}% or {number * 100:0.######}%; write the one you mean, with %")),
        ( > 1 and <= 100, "") => throw new FormatException($"'{text}' is not a percentage; write {text}%"),
        _ => throw Expected(text, "a share from 0 to 100%, such as 5%"),
    };

    public static TimeSpan Time(string text)
    {
        double seconds = Split(text) switch
        {
            (0, "") => 0,
            (var number, "us") => number / 1e6,
            (var number, "ms") => number / 1e3,
            (var number, "s") => number,
            (var number, "m" or "min") => number * 60,
            (var number, "h") => number * 3600,
            (var number, "d") => number * 86_400,
            _ when text.Contains(':') && TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out TimeSpan clock) =>
                clock.TotalSeconds,
            _ => double.NaN,
        };
        return seconds > LongestTime.TotalSeconds ? throw new FormatException($"'{text}' is longer than a year")
            : seconds >= 0 ? TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond))
            : throw Expected(text, "a time with its unit, such as 200ms, 1.5s or 10m");
    }

    /// <summary>Bits a second. <c>mbps</c> is refused, since to <c>tc</c> it means megabytes.</summary>
    public static double Rate(string text)
    {
        double rate = Split(text) switch
        {
            (var number, "") => number,
            (var number, "k" or "kbit" or "kbit/s") => number * 1e3,
            (var number, "m" or "mbit" or "mbit/s") => number * 1e6,
            (var number, "g" or "gbit" or "gbit/s") => number * 1e9,
            _ => double.NaN,
        };
        return rate >= 1000 ? rate : throw Expected(text, "a rate of at least 1kbit, such as 800k or 4mbit");
    }

    /// <summary>Bytes. The B is needed, since <c>2M</c> is a bit rate elsewhere.</summary>
    public static long Size(string text)
    {
        (double number, string unit) = Split(text);
        double bytes = unit switch
        {
            "b" => number,
            [var prefix, .. "b" or "ib"] when "kmgt".Contains(prefix) =>
                number * Math.Pow(unit.Length == 2 ? 1000 : 1024, "kmgt".IndexOf(prefix) + 1),
            _ => double.NaN,
        };
        return bytes is >= 0 and < long.MaxValue
            ? (long)bytes
            : throw Expected(text, "a size with its unit, such as 500GB or 2TiB");
    }

    public static double Number(string text) => Split(text) is (var number, "") ? number : throw Expected(text, "a number");

    public static int Integer(string text) =>
        WholeOrNull(text) is >= int.MinValue and <= int.MaxValue and long number
            ? (int)number
            : throw Expected(text, "a whole number");

    public static long Whole(string text, long least, long most = long.MaxValue) =>
        WholeOrNull(text) is { } number && number >= least && number <= most
            ? number
            : throw Expected(text, $"a whole number from {least} {(most == long.MaxValue ? "up" : $"to {most}")}");

    public static FormatException Expected(string text, string form) => new($"'{text}' is not {form}");

    /// <summary>Programs that write JSON often turn 2 into 2.0.</summary>
    private static long? WholeOrNull(string text) =>
        long.TryParse(text is [.. var whole, '.', '0'] ? whole : text, CultureInfo.InvariantCulture, out long number)
            ? number
            : null;

    /// <summary>The number, or NaN, and the unit in lower case. "1,5" is a mistake, not fifteen.</summary>
    private static (double Number, string Unit) Split(string text)
    {
        int end = Math.Max(text.AsSpan().LastIndexOfAnyInRange('0', '9'), text.LastIndexOf('.')) + 1;
        return double.TryParse(text.AsSpan(0, end), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number)
                ? (number, text[end..].Trim().ToLowerInvariant())
                : (double.NaN, "?");
    }
}
