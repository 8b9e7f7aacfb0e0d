using Microsoft.Win32.SafeHandles;

namespace StreamConceal.Transport;

internal static class InputFile
{
    /// <exception cref="InputException">The file cannot be read, or is a pipe.</exception>
    public static FileStream Open(string path)
    {
        FileStream stream = OpenFileOrPipe(path, bufferSize: 1 << 16);
        if (stream.CanSeek)
        {
            return stream;
        }

        stream.Dispose();
        throw new InputException($"{path} is a pipe or a device; save it to a file");
    }

    /// <exception cref="InputException">It cannot be read.</exception>
    public static FileStream OpenFileOrPipe(string path, int bufferSize = 0)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize);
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

    /// <exception cref="InputException">It is a terminal.</exception>
    public static FileStream OpenStandardInput() => Console.IsInputRedirected
        ? new FileStream(new SafeFileHandle(0, ownsHandle: false), FileAccess.Read, bufferSize: 0)
        : throw new InputException("Standard input is a terminal; pipe a feed into it, or name a file");
}
