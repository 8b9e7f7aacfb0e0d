namespace StreamConceal.Pipeline.Storage;

/// <summary>An output cannot be written. The message is one line for the user, with the cause and the place.</summary>
internal sealed class OutputException(string message, Exception? inner = null) : IOException(message, inner)
{
    /// <summary>Says "cannot write NAME: reason" for a failure of any layer.</summary>
    public static OutputException For(string name, Exception failure)
    {
        // .NET ends the system's reason with the path, which the line names already.
        string reason = failure switch
        {
            DirectoryNotFoundException => "its folder does not exist",
            UnauthorizedAccessException => "Permission denied",
            _ => failure.Message.Split(" : '")[0],
        };
        return new(
            reason.StartsWith("cannot write", StringComparison.Ordinal) ? reason : $"cannot write {name}: {reason}", failure);
    }
}
