using StreamConceal.Pipeline.Options;
using StreamConceal.Transport;

namespace StreamConceal.Pipeline.Configuration;

/// <summary>How the text of a setting is read.</summary>
/// <param name="Form">What help calls the value; null for a switch.</param>
/// <param name="Parse">Gives the property's value, or throws a <see cref="FormatException"/>.</param>
internal sealed record ValueKind(string? Form, Func<string, object> Parse)
{
    public static ValueKind Switch { get; } = new(null, text => OptionValues.Switch(text));

    public static ValueKind Time { get; } = new("TIME", text => Quantity.Time(text));

    public static ValueKind Share { get; } = new("SHARE", text => Quantity.Share(text));

    public static ValueKind Rate { get; } = new("RATE", text => (long)Quantity.Rate(text));

    public static ValueKind Size { get; } = new("SIZE", text => Quantity.Size(text));

    /// <summary>A file that the stream reads. Nothing may write over it.</summary>
    public static ValueKind FileToRead { get; } = Text("FILE") with { Access = FileAccess.Read };

    /// <summary>A file that the stream writes. Nothing else may read or write it.</summary>
    public static ValueKind FileToWrite { get; } = Text("FILE", CheckFileName) with { Access = FileAccess.Write };

    /// <summary>What the stream does with the file or address that the value names; null if it names none.</summary>
    public FileAccess? Access { get; init; }

    /// <summary>A value that a word stands for, and to which no range applies.</summary>
    public object? Named { get; private init; }

    /// <summary>The part of a value that names the file or address; null if it has none.</summary>
    public Func<string, string?> PlaceIn { get; init; } = text => text;

    public static ValueKind Integer(string form) => new(form, text => Quantity.Integer(text));

    public static ValueKind Number(string form) => new(form, text => Quantity.Number(text));

    public static ValueKind Choice<T>()
        where T : struct, Enum =>
        new(string.Join('|', Enum.GetNames<T>()).ToLowerInvariant(), text => OptionValues.Choice<T>(text));

    /// <summary>Text that is kept as it is, unless <paramref name="check"/> throws a <see cref="FormatException"/>.</summary>
    public static ValueKind Text(string form, Action<string>? check = null) => new(form, text =>
    {
        check?.Invoke(text);
        return text;
    });

    /// <summary>Also takes a word, such as <c>auto</c>.</summary>
    public ValueKind Or(string word, object value) =>
        new($"{Form}|{word}", text => text.Equals(word, StringComparison.OrdinalIgnoreCase) ? value
            : Parse(text))
        { Named = value };

    private static void CheckFileName(string text)
    {
        if (text.Length == 0 || text.Contains('\0'))
        {
            throw new FormatException("is not the name of a file");
        }
    }
}
