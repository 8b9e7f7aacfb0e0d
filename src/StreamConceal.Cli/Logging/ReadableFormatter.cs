using System.Globalization;
using Serilog.Events;
using Serilog.Formatting;
using Serilog.Parsing;

namespace StreamConceal.Cli.Logging;

/// <summary>One line for a person: the time, the stream if there are several, and the message.</summary>
internal sealed class ReadableFormatter(bool hasColour) : ITextFormatter
{
    /// <summary>The property that names the stream, set by a logging scope.</summary>
    public const string StreamProperty = "Stream";

    public void Format(LogEvent logEvent, TextWriter output)
    {
        Write(output, logEvent.Timestamp.ToString("HH:mm:ss ", CultureInfo.InvariantCulture), "2");
        if (logEvent.Properties.TryGetValue(StreamProperty, out LogEventPropertyValue? stream))
        {
            Write(output, $"[{TextOf(stream, null)}] ", "36");
        }

        if (logEvent.Level >= LogEventLevel.Warning)
        {
            bool isError = logEvent.Level > LogEventLevel.Warning;
            Write(output, isError ? "error: " : "warning: ", isError ? "1;31" : "1;33");
        }

        foreach (MessageTemplateToken token in logEvent.MessageTemplate.Tokens)
        {
            output.Write(token is PropertyToken property && logEvent.Properties.TryGetValue(property.PropertyName, out var value)
                ? TextOf(value, property.Format)
                : token.ToString());
        }

        output.WriteLine();
        if (logEvent.Exception is not null)
        {
            output.WriteLine(logEvent.Exception);
        }
    }

    /// <summary>Text goes without quotes. Some of it comes from the network, and must not steer the terminal.</summary>
    private static string TextOf(LogEventPropertyValue value, string? format) => value is ScalarValue { Value: string text }
        ? string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? '?' : letter))
        : value.ToString(format, CultureInfo.InvariantCulture);

    private void Write(TextWriter output, string text, string style) =>
        output.Write(hasColour ? $"\e[{style}m{text}\e[0m" : text);
}
