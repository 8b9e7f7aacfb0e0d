using System.Globalization;
using System.Text.RegularExpressions;

namespace StreamConceal.Pipeline.Storage;

/// <summary>Folders named by a date, such as <c>%Y/%m/%d</c>, with the fields of strftime.</summary>
internal static partial class FolderPattern
{
    /// <exception cref="FormatException">It has an unknown field, or leads out of the recording's folder.</exception>
    public static string Expand(string pattern, DateTime time) =>
        pattern.Split('/').Any(name => name is "" or "." or ".." || name.Any(char.IsControl))
            ? throw new FormatException($"'{pattern}' is not a path below the recording's folder, such as %Y/%m/%d")
            : Field().Replace(pattern, field => field.Value switch
            {
                "%Y" => time.ToString("yyyy", CultureInfo.InvariantCulture),
                "%m" => time.ToString("MM", CultureInfo.InvariantCulture),
                "%d" => time.ToString("dd", CultureInfo.InvariantCulture),
                "%H" => time.ToString("HH", CultureInfo.InvariantCulture),
                "%%" => "%",
                var other => throw new FormatException($"'{other}' is not one of %Y, %m, %d, %H and %%"),
            });

    [GeneratedRegex("%.?")]
    private static partial Regex Field();
}
