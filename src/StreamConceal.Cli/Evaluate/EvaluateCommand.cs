using System.CommandLine;

namespace StreamConceal.Cli.Evaluate;

internal static class EvaluateCommand
{
    public static Command Create() => new("evaluate");
}
