using System.CommandLine;

namespace StreamConceal.Cli.Repair;

internal static class RepairCommand
{
    public static Command Create() => new("repair");
}
