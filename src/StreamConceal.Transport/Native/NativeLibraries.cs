using System.Runtime.InteropServices;

namespace StreamConceal.Transport.Native;

/// <summary>Finds libsrt and libsrtp: in the folder that holds our FFmpeg, or else among the system's libraries.</summary>
internal static class NativeLibraries
{
    static NativeLibraries() =>
        NativeLibrary.SetDllImportResolver(typeof(NativeLibraries).Assembly, static (name, _, _) => Find(name));

    /// <summary>Call this before the first use of a library.</summary>
    /// <exception cref="InputException">It cannot be loaded.</exception>
    public static void Require(string name, string remedy)
    {
        if (Find(name) == 0)
        {
            throw new InputException($"Cannot load {name}: {remedy}");
        }
    }

    private static nint Find(string name)
    {
        string folder = Environment.GetEnvironmentVariable("STREAMCONCEAL_FFMPEG") is { Length: > 0 } chosen
            ? Path.GetFullPath(chosen)
            : Path.Combine(AppContext.BaseDirectory, "ffmpeg");
        return NativeLibrary.TryLoad(Path.Combine(folder, name), out nint library) || NativeLibrary.TryLoad(name, out library)
            ? library
            : 0;
    }
}
