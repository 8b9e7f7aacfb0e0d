using System.CommandLine;

namespace StreamConceal.Cli.Serve;

internal static class ServeCommand
{
    public static Command Create() => new("serve");
}
