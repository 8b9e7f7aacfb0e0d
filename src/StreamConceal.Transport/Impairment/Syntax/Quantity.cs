using System.Globalization;
using static System.FormattableString;

namespace StreamConceal.Transport.Impairment.Syntax;

/// <summary>Reads numbers with units. A bare number is refused wherever it could mean two things.</summary>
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
        ( > 1 and <= 100, "") => throw new FormatException($"'{text}' needs its unit; write {text}%"),
        _ => throw new FormatException($"'{text}' is not a share from 0 to 100%, such as 5%"),
    };

    public static TimeSpan Time(string text)
    {
        double seconds = Split(text) switch
        {
            (0, "") => 0,
            ( >= 0 and var number, "us") => number / 1e6,
            ( >= 0 and var number, "ms") => number / 1e3,
            ( >= 0 and var number, "s") => number,
            ( >= 0 and var number, "min") => number * 60,
            _ => throw new FormatException($"'{text}' is not a time with its unit, such as 40ms or 1.5s"),
        };
        return seconds <= LongestTime.TotalSeconds
            ? TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond))
            : throw new FormatException($"'{text}' is longer than a year");
    }

    /// <summary>Bits a second. <c>mbps</c> is refused, since to <c>tc</c> it means megabytes.</summary>
    public static double Rate(string text)
    {
        double rate = Split(text) switch
        {
            (var number, "k" or "kbit" or "kbit/s") => number * 1e3,
            (var number, "m" or "mbit" or "mbit/s") => number * 1e6,
            (var number, "g" or "gbit" or "gbit/s") => number * 1e9,
            _ => double.NaN,
        };
        return rate >= 1000
            ? rate
            : throw new FormatException($"'{text}' is not a rate of at least 1kbit, such as 800kbit or 4mbit");
    }

    public static double Number(string text) =>
        Split(text) is (var number, "") && double.IsFinite(number)
            ? number
            : throw new FormatException($"'{text}' is not a number");

    public static long Whole(string text, long least, long most = long.MaxValue) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number) && number >= least && number <= most
            ? number
            : throw new FormatException(
                $"'{text}' is not a whole number from {least} {(most == long.MaxValue ? "up" : $"to {most}")}");

    /// <summary>The number, or NaN, and the unit in lower case.</summary>
    private static (double Number, string Unit) Split(string text)
    {
        int end = text.TakeWhile(character => character is (>= '0' and <= '9') or '.' or '-').Count();
        return double.TryParse(text.AsSpan(0, end), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? (number, text[end..].Trim().ToLowerInvariant())
            : (double.NaN, "?");
    }
}
