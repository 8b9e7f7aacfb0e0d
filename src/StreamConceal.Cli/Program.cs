using System.CommandLine;
using System.CommandLine.Invocation;
using System.Runtime.InteropServices;
using Serilog;
using StreamConceal.Cli;
using StreamConceal.Cli.Demo;
using StreamConceal.Cli.Evaluate;
using StreamConceal.Cli.Impair;
using StreamConceal.Cli.Logging;
using StreamConceal.Cli.Repair;
using StreamConceal.Cli.Serve;
using StreamConceal.Cli.Serve.Workers;
using StreamConceal.Cli.Usage;

if (args is [WorkerProgram.Verb, string stream, string service])
{
    return WorkerProgram.Run(stream, service);
}

RootCommand root = new("Conceals packet loss in live H.264 and H.265 feeds.")
{
    RepairCommand.Create(), ImpairCommand.Create(), EvaluateCommand.Create(), ServeCommand.Create(), DemoCommand.Create(),
};
LogSetup logging = new();
logging.AddTo(root);
HelpExamples.AddTo(root);
ParseResult arguments = root.Parse(args);
if (arguments.Errors.Count > 0)
{
    return ExitCode.ReportUsage(arguments);
}

try
{
    logging.Start(arguments);

    // By default SIGXFSZ ends the process, where one write should fail.
    using PosixSignalRegistration fileTooLarge = PosixSignalRegistration.Create((PosixSignal)25, signal => signal.Cancel = true);

    // A command that takes no token has nothing to complete, so a signal may simply end it.
    using StopSignals? signals = arguments.Action is AsynchronousCommandLineAction ? new StopSignals() : null;
    InvocationConfiguration invocation = new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null };
    return arguments.InvokeAsync(invocation, signals?.Token ?? CancellationToken.None).GetAwaiter().GetResult();
}
catch (Exception failure)
{
    return ExitCode.Report(failure);
}
finally
{
    Log.CloseAndFlush();
}
