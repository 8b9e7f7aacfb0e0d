using System.Runtime.InteropServices;

namespace StreamConceal.Codecs.Native;

/// <summary>The C library's heap, from which FFmpeg and x264 allocate.</summary>
internal static unsafe class NativeHeap
{
    /// <summary>Gives freed pages back to the system. Of itself, glibc keeps those below the last one in use.</summary>
    public static void Trim()
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out nint trim))
        {
            _ = ((delegate* unmanaged<nuint, int>)trim)(0);
        }
    }
}
