using System.CommandLine;
using StreamConceal.Cli.Usage;
using StreamConceal.Impairment.Settings;

namespace StreamConceal.Cli.Impair;

/// <summary>The flags that describe a simulated network.</summary>
internal sealed class NetworkFlags
{
    private readonly Option<string>[] flags =
    [
        Flag(
            ImpairmentSyntax.ProfileKey,
            "NAME",
            "Start from a named network:" +
                string.Concat(ImpairmentProfile.All.Select(profile => $"\n{profile.Name}: {profile.Settings}"))),
        .. ImpairmentKey.All.Select(key => Flag(key.Name, key.Placeholder, key.Help)),
    ];

    public void AddTo(Command command) => Array.ForEach(flags, command.Add);

    /// <exception cref="UsageException">A value is wrong.</exception>
    public Network Read(ParseResult arguments) => Network.FromFlags(flags
        .Where(flag => arguments.GetValue(flag) is not null)
        .ToDictionary(flag => flag.Name.TrimStart('-'), flag => arguments.GetValue(flag)!));

    private static Option<string> Flag(string name, string placeholder, string help) =>
        new($"--{name}") { HelpName = placeholder, Description = help };
}
