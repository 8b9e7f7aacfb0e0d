using StreamConceal.Transport;

namespace StreamConceal.Pipeline.Storage;

/// <summary>An output cannot be written. The message is one line for the user, with the cause and the place.</summary>
internal sealed class OutputException(string message, Exception? inner = null) : IOException(message, inner)
{
    /// <summary>Whether .NET reports an error of the file system by it. EFBIG comes as an argument out of range.</summary>
    public static bool IsOfFileSystem(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    /// <summary>Says "cannot write NAME: reason" for a failure of any layer.</summary>
    public static OutputException For(string name, Exception failure)
    {
        // .NET ends the system's reason with the path, which the line names already.
        string reason = failure switch
        {
            DirectoryNotFoundException => "its folder does not exist",
            UnauthorizedAccessException => "Permission denied",
            ArgumentOutOfRangeException => "File too large",
            _ => failure.Message.Split(" : '")[0],
        };
        return failure as OutputException ?? new(
            reason.StartsWith("cannot write", StringComparison.Ordinal)
                ? reason
                : $"cannot write {UrlSecrets.Redact(name)}: {reason}",
            failure);
    }
}
