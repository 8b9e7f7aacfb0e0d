namespace StreamConceal.Cli.Usage;

/// <summary>The command line or the configuration is wrong. Each problem is one line for the user.</summary>
internal sealed class UsageException(params IReadOnlyList<string> problems) : Exception(string.Join("; ", problems))
{
    public IReadOnlyList<string> Problems { get; } = problems;
}
