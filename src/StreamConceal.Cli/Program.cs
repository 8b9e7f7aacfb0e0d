using System.CommandLine;
using Serilog;
using StreamConceal.Cli;
using StreamConceal.Cli.Demo;
using StreamConceal.Cli.Evaluate;
using StreamConceal.Cli.Impair;
using StreamConceal.Cli.Logging;
using StreamConceal.Cli.Repair;
using StreamConceal.Cli.Serve;

RootCommand root = new("Conceals packet loss in live H.264 feeds.")
{
    RepairCommand.Create(), ImpairCommand.Create(), EvaluateCommand.Create(), ServeCommand.Create(), DemoCommand.Create(),
};
LogSetup logging = new();
logging.AddTo(root);
ParseResult arguments = root.Parse(args);
if (arguments.Errors.Count > 0)
{
    return ExitCode.ReportUsage(arguments);
}

try
{
    logging.Start(arguments);

    // On a signal, a command's token is cancelled, and it has this long to complete its files.
    return await arguments.InvokeAsync(new InvocationConfiguration
    {
        EnableDefaultExceptionHandler = false,
        ProcessTerminationTimeout = TimeSpan.FromSeconds(60),
    });
}
catch (Exception failure)
{
    return ExitCode.Report(failure);
}
finally
{
    Log.CloseAndFlush();
}
