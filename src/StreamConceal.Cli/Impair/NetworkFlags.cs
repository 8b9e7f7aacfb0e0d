using System.CommandLine;
using StreamConceal.Transport.Impairment;
using StreamConceal.Transport.Impairment.Syntax;

namespace StreamConceal.Cli.Impair;

/// <summary>A simulated network, and its one-string form for the user to read.</summary>
internal sealed record Network(ImpairmentSettings Settings, string Text)
{
    /// <summary>The text that repeats a run.</summary>
    public string WithSeed(ulong seed) => Settings.Seed is null ? $"{Text},seed={seed}".TrimStart(',') : Text;
}

/// <summary>The flags that describe a simulated network.</summary>
internal sealed class NetworkFlags
{
    private readonly Option<string>[] flags =
    [
        Flag(
            ImpairmentSyntax.ProfileKey,
            "NAME",
            "Start from a named network:" + string.Concat(ImpairmentProfile.All.Select(profile => $"\n{profile.Name}: {profile.Settings}"))),
        .. ImpairmentKey.All.Select(key => Flag(key.Name, key.Placeholder, key.Help)),
    ];

    public void AddTo(Command command) => Array.ForEach(flags, command.Add);

    /// <exception cref="UsageException">A value is wrong.</exception>
    public Network Read(ParseResult arguments)
    {
        Dictionary<string, string> given = flags
            .Where(flag => arguments.GetValue(flag) is not null)
            .ToDictionary(flag => flag.Name.TrimStart('-'), flag => arguments.GetValue(flag)!);
        try
        {
            return new Network(ImpairmentSyntax.Resolve(given, "--"), ImpairmentSyntax.Join(given));
        }
        catch (FormatException error)
        {
            throw new UsageException(error.Message);
        }
    }

    private static Option<string> Flag(string name, string placeholder, string help) =>
        new($"--{name}") { HelpName = placeholder, Description = help };
}
