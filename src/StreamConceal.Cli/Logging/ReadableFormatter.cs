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

    /// <summary>The format of a property that is meant to have several lines.</summary>
    private const string Lines = "l";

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

    /// <summary>The text without what would start a line of its own or steer the terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) || letter is '\u2028' or '\u2029' ? '?' : letter));

    /// <summary>Text goes without quotes. It comes from users and the network, so it is made <see cref="Printable"/>.</summary>
    private static string TextOf(LogEventPropertyValue value, string? format) => value is ScalarValue { Value: string text }
        ? format == Lines ? string.Join('\n', text.Split('\n').Select(Printable)) : Printable(text)
        : Printable(value.ToString(format, CultureInfo.InvariantCulture));

    private void Write(TextWriter output, string text, string style) =>
        output.Write(hasColour ? $"\e[{style}m{text}\e[0m" : text);
}
