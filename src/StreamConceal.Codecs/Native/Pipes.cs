using System.Runtime.InteropServices;

namespace StreamConceal.Codecs.Native;

/// <summary>Linux's pipes, whose 64 KiB make writer and reader take turns some twenty times for one 720p frame.</summary>
internal static unsafe class Pipes
{
    /// <summary>The most that a process may ask for by default; see fcntl(2).</summary>
    public const int WideSize = 1 << 20;

    /// <summary>F_SETPIPE_SZ.</summary>
    private const int SetSize = 1031;

    /// <summary>Asks for a wide pipe. Anything else stays as it is, and so does a pipe that the system will not widen.</summary>
    public static void Widen(SafeHandle file)
    {
        if (OperatingSystem.IsLinux()
            && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "fcntl", out nint control))
        {
            _ = ((delegate* unmanaged<int, int, int, int>)control)((int)file.DangerousGetHandle(), SetSize, WideSize);
            GC.KeepAlive(file);
        }
    }
}
