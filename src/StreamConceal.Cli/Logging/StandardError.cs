using System.Text;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting;

namespace StreamConceal.Cli.Logging;

/// <summary>Writes the log to standard error, above a status line that is redrawn in place.</summary>
internal sealed class StandardError(ITextFormatter formatter) : ILogEventSink
{
    private const string EraseLine = "\r\e[K";

    private static readonly Lock Gate = new();

    /// <summary>Console.Error would first set up the terminal, which costs start-up time.</summary>
    private static readonly Stream Output = Console.OpenStandardError();
    private static string status = string.Empty;

    /// <summary>Shows a line below the log; an empty one removes it. Only for a terminal.</summary>
    public static void ShowStatus(string line)
    {
        lock (Gate)
        {
            // With wrapping off, a narrow terminal cuts the line instead of scrolling.
            status = line.Length == 0 ? line : $"\e[?7l{line}\e[?7h";
            Output.Write(Encoding.UTF8.GetBytes(EraseLine + status));
        }
    }

    public void Emit(LogEvent logEvent)
    {
        using StringWriter text = new();
        formatter.Format(logEvent, text);
        lock (Gate)
        {
            Output.Write(Encoding.UTF8.GetBytes(status.Length == 0 ? text.ToString() : EraseLine + text + status));
        }
    }
}
