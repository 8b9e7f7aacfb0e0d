using System.CommandLine;

namespace StreamConceal.Cli.Demo;

internal static class DemoCommand
{
    public static Command Create() => new("demo");
}
