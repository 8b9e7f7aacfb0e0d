namespace StreamConceal.Impairment.Settings;

/// <summary>Turns what users write, as flags or as one string, into <see cref="ImpairmentSettings"/>.</summary>
internal static class ImpairmentSyntax
{
    public const string ProfileKey = "profile";

    /// <summary>
    /// Splits <c>key=value,key=value</c>. A part with no key continues the list before it; at the start, it is
    /// a profile or a share of loss.
    /// </summary>
    /// <exception cref="FormatException">A key is unknown or repeated.</exception>
    public static Dictionary<string, string> Split(string text)
    {
        Dictionary<string, string> values = [];
        string? key = null;
        foreach (string part in text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            string[] sides = part.Split('=', 2, StringSplitOptions.TrimEntries);
            if (sides.Length == 1 && key is not null)
            {
                values[key] += $",{part}";
                continue;
            }

            key = sides.Length == 2 ? sides[0].ToLowerInvariant() : char.IsLetter(part[0]) ? ProfileKey : "loss";
            IEnumerable<string> known = ImpairmentKey.All.Select(candidate => candidate.Name).Prepend(ProfileKey);
            if (!known.Contains(key))
            {
                throw new FormatException($"'{key}' is not an impairment; choose from {string.Join(", ", known)}");
            }

            if (!values.TryAdd(key, sides[^1]))
            {
                throw new FormatException($"{key} is given twice");
            }
        }

        return values;
    }

    /// <param name="given">Values by key, which win over those of a profile.</param>
    /// <param name="prefix">Goes before a key in messages: <c>--</c> for flags.</param>
    /// <exception cref="FormatException">A value is wrong, or two contradict each other.</exception>
    public static ImpairmentSettings Resolve(IReadOnlyDictionary<string, string> given, string prefix = "")
    {
        Dictionary<string, string> values = WithProfile(given);
        RequireAgreement(values, prefix);
        ImpairmentSettings settings = new();
        foreach (ImpairmentKey key in ImpairmentKey.All.Where(key => values.ContainsKey(key.Name)))
        {
            try
            {
                settings = key.Apply(settings, values[key.Name].Trim());
            }
            catch (FormatException error)
            {
                throw new FormatException($"{prefix}{key.Name}: {error.Message}", error);
            }
        }

        return settings is { Reorder: > 0, Delay.Ticks: 0 }
            ? throw new FormatException($"{prefix}reorder needs a {prefix}delay above zero for packets to skip")
            : settings;
    }

    /// <summary>The one-string form, with a profile's numbers spelled out.</summary>
    public static string Join(IReadOnlyDictionary<string, string> given) =>
        string.Join(',', WithProfile(given).Select(value => $"{value.Key}={value.Value}"));

    private static Dictionary<string, string> WithProfile(IReadOnlyDictionary<string, string> given)
    {
        Dictionary<string, string> values = given.TryGetValue(ProfileKey, out string? name)
            ? Split(ImpairmentProfile.Named(name).Settings)
            : [];
        if (given.ContainsKey("gemodel"))
        {
            values.Remove("loss");
            values.Remove("burst");
        }

        foreach ((string key, string value) in given.Where(value => value.Key != ProfileKey))
        {
            values[key] = value;
        }

        return values;
    }

    private static void RequireAgreement(Dictionary<string, string> values, string prefix)
    {
        foreach ((string key, string needed) in (ReadOnlySpan<(string, string)>)[("burst", "loss"), ("queue", "rate")])
        {
            if (values.ContainsKey(key) && !values.ContainsKey(needed))
            {
                throw new FormatException($"{prefix}{key} needs {prefix}{needed}");
            }
        }

        if (values.ContainsKey("gemodel") && values.ContainsKey("loss"))
        {
            throw new FormatException($"{prefix}loss and {prefix}gemodel both set the random loss; give one of them");
        }
    }
}
