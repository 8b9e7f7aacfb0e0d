using Microsoft.Extensions.Logging;
using Serilog;
using Serilog.Events;
using Serilog.Extensions.Logging;

namespace StreamConceal.Cli.Logging;

/// <summary>
/// Makes Serilog loggers, of which the framework's pass only warnings and errors. Serilog's own overrides would do
/// the same, but compile some thirty methods at each start.
/// </summary>
internal sealed class QuietFramework(Serilog.ILogger root) : ILoggerFactory
{
    private readonly SerilogLoggerProvider ours = new(root);
    private readonly SerilogLoggerProvider theirs =
        new(new LoggerConfiguration().MinimumLevel.Is(LogEventLevel.Warning).WriteTo.Logger(root).CreateLogger());

    public Microsoft.Extensions.Logging.ILogger CreateLogger(string categoryName) =>
        (categoryName.StartsWith("Microsoft.", StringComparison.Ordinal) ? theirs : ours).CreateLogger(categoryName);

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException("All logging goes through Serilog.");

    public void Dispose()
    {
        ours.Dispose();
        theirs.Dispose();
    }
}
