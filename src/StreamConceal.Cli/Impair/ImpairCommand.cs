using System.CommandLine;

namespace StreamConceal.Cli.Impair;

internal static class ImpairCommand
{
    public static Command Create() => new("impair");
}
