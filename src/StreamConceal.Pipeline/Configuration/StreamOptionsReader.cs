using System.Reflection;
using Microsoft.Extensions.Configuration;
using StreamConceal.Concealment.Paper;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport;

namespace StreamConceal.Pipeline.Configuration;

/// <summary>
/// Reads a stream's section of the configuration. Unlike the usual binder, it takes units and finds every error.
/// </summary>
internal static class StreamOptionsReader
{
    /// <summary>Adds each unknown key and wrong value to <paramref name="errors"/>, keyed by its whole path.</summary>
    public static StreamOptions Read(IConfigurationSection section, List<OptionError> errors)
    {
        StreamOptions options = new();
        foreach (IConfigurationSection entry in section.GetChildren())
        {
            if (Is(entry, nameof(options.Paper)) && string.IsNullOrEmpty(entry.Value))
            {
                ReadPaper(entry, options.Paper, errors);
            }
            else if (StreamSetting.Find(entry.Key) is { } setting)
            {
                Apply(setting.IsList ? ItemsOf(entry) : [entry], errors, value => setting.Apply(options, value));
            }
            else
            {
                IEnumerable<string> keys = StreamSetting.All.Select(each => each.Key).Append(nameof(options.Paper));
                errors.Add(new OptionError(
                    entry.Path, Is(entry, nameof(options.Paper)) ? "must be a section" : Spelling.UnknownKey(entry.Key, keys)));
            }
        }

        errors.AddRange(StreamOptionsValidator.Validate(options)
            .Select(error => error with { Key = ConfigurationPath.Combine(section.Path, error.Key) }));
        return options;
    }

    private static bool Is(IConfigurationSection entry, string key) => entry.Key.Equals(key, StringComparison.OrdinalIgnoreCase);

    /// <summary>One plain value may stand for a list, as in an environment variable.</summary>
    public static IEnumerable<IConfigurationSection> ItemsOf(IConfigurationSection list) =>
        list.GetChildren().DefaultIfEmpty(list);

    private static void ReadPaper(IConfigurationSection section, PaperParameters parameters, List<OptionError> errors)
    {
        foreach (IConfigurationSection entry in section.GetChildren())
        {
            PropertyInfo[] known = Array.FindAll(typeof(PaperParameters).GetProperties(), each => each.CanWrite);
            PropertyInfo? property = Array.Find(known, each => Is(entry, each.Name));
            if (property is null)
            {
                errors.Add(new OptionError(entry.Path, Spelling.UnknownKey(entry.Key, known.Select(each => each.Name))));
                continue;
            }

            Type type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
            Apply([entry], errors, value => property.SetValue(
                parameters,
                type.IsEnum ? OptionValues.Choice(type, value)
                : type == typeof(bool) ? OptionValues.Switch(value)
                : type == typeof(int) ? Quantity.Integer(value)
                : Convert.ChangeType(Quantity.Number(value), type, null)));
        }
    }

    /// <summary>Stores each value that is not empty, and adds what is wrong with any to <paramref name="errors"/>.</summary>
    public static void Apply(IEnumerable<IConfigurationSection> entries, List<OptionError> errors, Action<string> store)
    {
        foreach (IConfigurationSection entry in entries)
        {
            if (entry.GetChildren().Any())
            {
                errors.Add(new OptionError(entry.Path, "must be a single value"));
            }
            else if (!string.IsNullOrEmpty(entry.Value))
            {
                OptionError.Catch(entry.Path, errors, () => store(entry.Value));
            }
        }
    }
}
