using System.Globalization;
using System.Reflection;
using System.Text;
using StreamConceal.Pipeline.Options;

namespace StreamConceal.Pipeline.Configuration;

/// <summary>The one declaration of an option, which gives its key, its flag, its help and its validation.</summary>
/// <param name="key">The property of <see cref="StreamOptions"/> that holds the value.</param>
/// <param name="kind">How its text is read.</param>
/// <param name="description">One line of help.</param>
internal sealed class StreamSetting(string key, ValueKind kind, string description)
{
    private readonly PropertyInfo property = typeof(StreamOptions).GetProperty(key)!;

    public static IReadOnlyList<StreamSetting> All { get; } =
        [.. ReceptionSettings.All, .. ConcealmentSettings.All, .. DeliverySettings.All];

    public string Key => key;

    public ValueKind Kind => kind;

    public string Description => description;

    /// <summary>Whether it takes several values. Its key is then a plural, and its flag the singular.</summary>
    public bool IsList => property.PropertyType == typeof(IList<string>);

    /// <summary><c>LookAhead</c> is <c>--look-ahead</c>, and <c>Outputs</c> is <c>--output</c>.</summary>
    public string Flag
    {
        get
        {
            StringBuilder flag = new("-");
            foreach (char letter in IsList ? key[..^1] : key)
            {
                flag.Append(char.IsUpper(letter) ? "-" : null).Append(char.ToLowerInvariant(letter));
            }

            return flag.ToString();
        }
    }

    /// <summary>A short flag, such as <c>-y</c>.</summary>
    public string? Alias { get; init; }

    /// <summary>The default as help shows it. That of a number or a choice is taken from the property.</summary>
    public string? Default
    {
        get => field ?? (property.GetValue(new StreamOptions()) is (Enum or int) and IFormattable value
            ? value.ToString(null, CultureInfo.InvariantCulture).ToLowerInvariant()
            : null);
        init;
    }

    /// <summary>The least and the greatest value, written as a user would; null for no limit.</summary>
    public (string Least, string? Most)? Range { get; init; }

    /// <summary>What is wrong with it beside the other options, or null. Is asked only if it has a valid value.</summary>
    public Func<StreamOptions, string?>? Conflict { get; init; }

    public static StreamSetting? Find(string key) =>
        All.FirstOrDefault(setting => setting.Key.Equals(key, StringComparison.OrdinalIgnoreCase));

    /// <summary>Stores a value, or adds one to a list. Text is stored unchecked, since it needs no conversion.</summary>
    /// <exception cref="FormatException">It cannot be converted.</exception>
    public void Apply(StreamOptions options, string text)
    {
        if (IsList)
        {
            ((IList<string>)property.GetValue(options)!).Add(text);
        }
        else
        {
            property.SetValue(options, property.PropertyType == typeof(string) ? text : kind.Parse(text));
        }
    }

    /// <summary>Each value that is set, with its path, such as <c>Outputs:1</c>.</summary>
    public IEnumerable<(string Key, object Value)> ValuesIn(StreamOptions options) => property.GetValue(options) switch
    {
        null or false => [],
        IList<string> list => list.Select((item, index) => ($"{key}:{index}", (object)item)),
        var value => [(key, value)],
    };

    /// <summary>Adds what is wrong with its values on their own, whether they came from text or were set in code.</summary>
    public void Validate(StreamOptions options, List<OptionError> errors)
    {
        foreach ((string path, object value) in ValuesIn(options))
        {
            OptionError.Catch(path, errors, () => Check(value));
        }
    }

    private void Check(object value)
    {
        if (value is string or Enum)
        {
            kind.Parse(value.ToString()!);
        }

        if (Range is var (least, most) && value is IComparable number && !value.Equals(kind.Named)
            && (number.CompareTo(kind.Parse(least)) < 0 || (most is not null && number.CompareTo(kind.Parse(most)) > 0)))
        {
            throw new FormatException(most is null ? $"must be {least} or more" : $"must be between {least} and {most}");
        }
    }
}
