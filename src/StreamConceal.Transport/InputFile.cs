namespace StreamConceal.Transport;

internal static class InputFile
{
    /// <exception cref="InputException">The file cannot be read.</exception>
    public static FileStream Open(string path)
    {
        try
        {
            var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 1 << 16);
            if (stream.CanSeek)
            {
                return stream;
            }

            stream.Dispose();
            throw new InputException($"{path} is a pipe or a device; save it to a file, or send it to a udp:// input");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = error switch
            {
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "no such file",
                UnauthorizedAccessException => Directory.Exists(path) ? "it is a folder" : "permission denied",
                _ => error.Message,
            };
            throw new InputException($"Cannot read {path}: {cause}", error);
        }
    }
}
