using System.Collections;
using Microsoft.Extensions.Configuration;
using StreamConceal.Cli.Usage;
using StreamConceal.Pipeline.Options;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>Keys from the environment and from flags, which win over the file's in that order.</summary>
internal static class Overrides
{
    private const string Prefix = "STREAMCONCEAL_";

    /// <summary>Takes <c>STREAMCONCEAL_A__B</c>, and without the prefix those variables that name one of our sections.</summary>
    public static IEnumerable<KeyValuePair<string, string?>> FromEnvironment(IDictionary variables) =>
        from name in variables.Keys.Cast<string>()
        let isPrefixed = name.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase)
        let path = (isPrefixed ? name[Prefix.Length..] : name).Split(["__", ":"], StringSplitOptions.None)
        where path.Length > 1 && (isPrefixed || ServiceSettings.IsSection(path[0]))
        orderby isPrefixed, name
        select KeyValuePair.Create(ConfigurationPath.Combine(path), (string?)variables[name]);

    /// <summary>Takes <c>--A:B=value</c> and <c>--A:B value</c>. The usual provider would pass over a mistyped flag.</summary>
    /// <exception cref="UsageException">A word is neither.</exception>
    public static List<KeyValuePair<string, string?>> FromFlags(IEnumerable<string> flags, IEnumerable<string>? known = null)
    {
        List<KeyValuePair<string, string?>> found = [];
        for (Queue<string> words = new(flags); words.TryDequeue(out string? word);)
        {
            string[] parts = word.Split('=', 2);
            if (!parts[0].Contains(':') || parts[0].Contains('@') || parts[0].Contains(":/", StringComparison.Ordinal))
            {
                string hint = Spelling.Suggest(parts[0], known ?? []) is [_, ..] near
                    ? near
                    : "; see 'streamconceal serve --help'";
                throw new UsageException($"serve does not know '{Locations.Redact(parts[0])}'{hint}");
            }

            string value = parts.Length == 2 ? parts[1]
                : words.TryDequeue(out string? next) ? next
                : throw new UsageException($"{word} needs a value");
            found.Add(new(parts[0].TrimStart('-'), value));
        }

        return found;
    }

    public static IConfiguration Apply(
        IEnumerable<KeyValuePair<string, string?>> file, IEnumerable<KeyValuePair<string, string?>> overrides)
    {
        IndexedKeys keys = new();
        foreach ((string key, string? value) in file)
        {
            keys.Set(key, value);
        }

        foreach ((string key, string? value) in overrides)
        {
            if (ConfigurationPath.GetParentPath(key) is { } list && int.TryParse(ConfigurationPath.GetSectionKey(key), out _)
                && keys.TryGet(list, out string? only) && !string.IsNullOrEmpty(only))
            {
                // One value stood for the list, and now gets company.
                keys.Set(list, null);
                keys.Set($"{list}:0", only);
            }

            // One value replaces a whole list.
            keys.RemoveChildren(key);
            keys.Set(key, value);
        }

        return new ConfigurationRoot([keys]);
    }
}
