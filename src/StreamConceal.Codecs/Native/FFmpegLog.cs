using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using FFmpeg.AutoGen;
using Microsoft.Extensions.Logging;

namespace StreamConceal.Codecs.Native;

/// <summary>Takes FFmpeg's messages away from standard error and hands them to a logger.</summary>
internal static unsafe partial class FFmpegLog
{
    private const int MaxLineLength = 1024;

    [ThreadStatic]
    private static List<string>? complaints;

    /// <summary>Where the messages go. FFmpeg has one log for the whole process.</summary>
    public static ILogger? Logger { get; set; }

    /// <summary>Called once the libraries are loaded.</summary>
    public static void Install() => ffmpeg.av_log_set_callback(new av_log_set_callback_callback_func
    {
        Pointer = (nint)(delegate* unmanaged<void*, int, byte*, void*, void>)&OnMessage,
    });

    /// <summary>Collects the warnings of an action, since FFmpeg reports some faults in no other way.</summary>
    public static void Collect(List<string> messages, Action action)
    {
        complaints = messages;
        try
        {
            action();
        }
        finally
        {
            complaints = null;
        }
    }

    [UnmanagedCallersOnly]
    private static void OnMessage(void* source, int severity, byte* format, void* arguments)
    {
        // A damaged feed makes FFmpeg complain of every frame, and we report real failures in our own words.
        severity &= 0xFF;
        LogLevel level = severity <= ffmpeg.AV_LOG_FATAL ? LogLevel.Error
            : severity <= ffmpeg.AV_LOG_WARNING ? LogLevel.Debug
            : LogLevel.Trace;
        try
        {
            List<string>? collected = severity <= ffmpeg.AV_LOG_WARNING ? complaints : null;
            ILogger? logger = severity <= ffmpeg.AV_LOG_VERBOSE && Logger?.IsEnabled(level) == true ? Logger : null;
            if (collected is null && logger is null)
            {
                return;
            }

            byte* line = stackalloc byte[MaxLineLength];
            int withPrefix = collected is null ? 1 : 0;
            ffmpeg.av_log_format_line2(
                source, severity, Marshal.PtrToStringUTF8((nint)format), (byte*)arguments, line, MaxLineLength, &withPrefix);
            string text = Address().Replace(Marshal.PtrToStringUTF8((nint)line)!.TrimEnd(), "$1$2");
            collected?.Add(text);
            if (logger is not null && text.Length > 0)
            {
                LogMessage(logger, level, text);
            }
        }
        catch (Exception)
        {
            // Nothing may unwind into FFmpeg, and a logger that fails leaves nowhere to say so.
        }
    }

    /// <summary>A URL's scheme and host. The rest may hold a password or a stream key.</summary>
    [GeneratedRegex(@"(\w+://)(?:\S*@)?([^\s/?]*)\S*")]
    private static partial Regex Address();

    [LoggerMessage(Message = "FFmpeg: {Text}")]
    private static partial void LogMessage(ILogger logger, LogLevel level, string text);
}
