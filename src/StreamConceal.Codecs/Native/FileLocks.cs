using System.Runtime.InteropServices;

namespace StreamConceal.Codecs.Native;

/// <summary>
/// Locks that belong to an open file (fcntl(2), F_OFD_SETLK), so that they hold between streams of one process as between
/// processes. They cover one byte far beyond any data, and so hinder no other program, even where locks are mandatory.
/// </summary>
internal static partial class FileLocks
{
    private const int SetLock = 37;
    private const short Shared = 0, Exclusive = 1;
    private const int WouldBlock = 11, AccessDenied = 13;
    private const long Position = 1L << 62;

    /// <summary>False if another holder is in the way. A file system without locks counts as success.</summary>
    public static bool TryLock(SafeHandle file, bool isExclusive)
    {
        Request request = new(isExclusive ? Exclusive : Shared, Whence: 0, Position, Length: 1, Process: 0);
        return Control(file, SetLock, in request) == 0 || Marshal.GetLastPInvokeError() is not (WouldBlock or AccessDenied);
    }

    [LibraryImport("libc", EntryPoint = "fcntl", SetLastError = true)]
    private static partial int Control(SafeHandle file, int command, in Request request);

    /// <summary><c>struct flock</c>.</summary>
    private readonly record struct Request(short Type, short Whence, long Start, long Length, int Process);
}
