using System.CommandLine;
using StreamConceal.Cli.Demo;
using StreamConceal.Cli.Evaluate;
using StreamConceal.Cli.Impair;
using StreamConceal.Cli.Repair;
using StreamConceal.Cli.Serve;

RootCommand root = new("Conceals packet loss in live H.264 feeds.")
{
    RepairCommand.Create(), ImpairCommand.Create(), EvaluateCommand.Create(), ServeCommand.Create(), DemoCommand.Create(),
};
return await root.Parse(args).InvokeAsync();
