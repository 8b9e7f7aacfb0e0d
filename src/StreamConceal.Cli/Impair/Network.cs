using StreamConceal.Cli.Usage;
using StreamConceal.Impairment.Settings;

namespace StreamConceal.Cli.Impair;

/// <summary>A simulated network, and its one-string form for the user to read.</summary>
internal sealed record Network(ImpairmentSettings Settings, string Text)
{
    /// <exception cref="UsageException">A value is wrong.</exception>
    public static Network FromFlags(Dictionary<string, string> values) =>
        Resolve(() => values, keyPrefix: "--", place: string.Empty);

    /// <exception cref="UsageException">The one-string form that was given to <paramref name="flag"/> is wrong.</exception>
    public static Network Parse(string text, string flag) =>
        Resolve(() => ImpairmentSyntax.Split(text), string.Empty, $"{flag}: ");

    /// <summary>The text that repeats a run.</summary>
    public string WithSeed(ulong seed) => Settings.Seed is null ? $"{Text},seed={seed}".TrimStart(',') : Text;

    private static Network Resolve(Func<Dictionary<string, string>> read, string keyPrefix, string place)
    {
        try
        {
            Dictionary<string, string> values = read();
            return new Network(ImpairmentSyntax.Resolve(values, keyPrefix), ImpairmentSyntax.Join(values));
        }
        catch (FormatException error)
        {
            throw new UsageException(place + error.Message);
        }
    }
}
