using System.Runtime.InteropServices;

namespace StreamConceal.Codecs.Native;

/// <summary>The C library's heap, from which FFmpeg and x264 allocate.</summary>
internal static unsafe class NativeHeap
{
    // Parameters of mallopt, from malloc.h.
    private const int TrimThreshold = -1;
    private const int MapThreshold = -3;

    /// <summary>Above a 1080p frame, so that those are reused without page faults.</summary>
    private const int MostSpare = 4 << 20;

    /// <summary>
    /// Fixes how much glibc keeps free at the end of each thread's arena, where <see cref="Trim"/> does not reach.
    /// Otherwise that rises for good to twice the largest block that was ever freed.
    /// </summary>
    public static void LimitSpare()
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "mallopt", out nint set))
        {
            _ = ((delegate* unmanaged<int, int, int>)set)(TrimThreshold, MostSpare);
            _ = ((delegate* unmanaged<int, int, int>)set)(MapThreshold, MostSpare);
        }
    }

    /// <summary>Gives freed pages back to the system. Of itself, glibc keeps those below the last one in use.</summary>
    public static void Trim()
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out nint trim))
        {
            _ = ((delegate* unmanaged<nuint, int>)trim)(0);
        }
    }
}
