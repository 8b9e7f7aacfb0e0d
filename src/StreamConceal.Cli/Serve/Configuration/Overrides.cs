using System.Collections;
using Microsoft.Extensions.Configuration;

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
    public static List<KeyValuePair<string, string?>> FromFlags(IEnumerable<string> flags)
    {
        List<KeyValuePair<string, string?>> found = [];
        for (Queue<string> words = new(flags); words.TryDequeue(out string? word);)
        {
            string[] parts = word.Split('=', 2);
            if (!parts[0].Contains(':'))
            {
                throw new UsageException($"serve does not know '{parts[0]}'; see 'streamconceal serve --help'");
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
        Dictionary<string, string?> keys = new(file, StringComparer.OrdinalIgnoreCase);
        foreach ((string path, string? value) in overrides)
        {
            string key = AsSpelledIn(keys, path);
            if (ConfigurationPath.GetParentPath(key) is { } list && int.TryParse(ConfigurationPath.GetSectionKey(key), out _)
                && keys.GetValueOrDefault(list) is { Length: > 0 } only)
            {
                // One value stood for the list, and now gets company.
                (keys[list], keys[$"{list}:0"]) = (null, only);
            }

            // One value replaces a whole list.
            foreach (string entry in keys.Keys.Where(old => old.StartsWith($"{key}:", StringComparison.OrdinalIgnoreCase)))
            {
                keys.Remove(entry);
            }

            keys[key] = value;
        }

        return new ConfigurationBuilder().AddInMemoryCollection(keys).Build();
    }

    /// <summary>Variables are often in capitals, which must not rename a stream of the file.</summary>
    private static string AsSpelledIn(Dictionary<string, string?> keys, string path)
    {
        string stream = string.Join(':', path.Split(':').Take(2)) + ":";
        return path.Length > stream.Length
            && keys.Keys.FirstOrDefault(key => key.StartsWith(stream, StringComparison.OrdinalIgnoreCase)) is { } known
                ? known[..stream.Length] + path[stream.Length..]
                : path;
    }
}
