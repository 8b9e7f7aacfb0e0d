using System.Runtime.InteropServices;

namespace StreamConceal.Transport.Native;

internal static partial class FileWait
{
    /// <summary>Whether a read would return at once, if only with the end of the file, within this time.</summary>
    public static bool UntilReadable(SafeHandle file, TimeSpan timeout)
    {
        const short Readable = 1;
        PollEntry entry = new((int)file.DangerousGetHandle(), Readable, 0);
        return Poll(ref entry, 1, (int)timeout.TotalMilliseconds) > 0;
    }

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollEntry entries, nuint count, int milliseconds);

    private record struct PollEntry(int File, short Wanted, short Found);
}
