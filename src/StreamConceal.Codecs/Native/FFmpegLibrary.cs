using System.Runtime.InteropServices;
using FFmpeg.AutoGen;

namespace StreamConceal.Codecs.Native;

/// <summary>Finds and loads our build of FFmpeg.</summary>
internal static class FFmpegLibrary
{
    /// <summary>Names a folder to take the libraries from, in place of <c>ffmpeg</c> beside the program.</summary>
    public const string FolderVariable = "STREAMCONCEAL_FFMPEG";

    private const string Remedy = $"run ./build.sh, or set {FolderVariable} to the folder that native/build.sh made";

    private static readonly Lazy<nint> Codec = new(Load);

    public static string Version
    {
        get
        {
            EnsureLoaded();
            return ffmpeg.av_version_info();
        }
    }

    /// <summary>Call this before any other use of FFmpeg.</summary>
    /// <exception cref="CodecException">The libraries are missing or lack our patches.</exception>
    public static void EnsureLoaded() => _ = Codec.Value;

    private static nint Load()
    {
        string folder = Environment.GetEnvironmentVariable(FolderVariable) is { Length: > 0 } chosen
            ? Path.GetFullPath(chosen)
            : Path.Combine(AppContext.BaseDirectory, "ffmpeg");
        string path = Path.Combine(folder, $"libavcodec.so.{ffmpeg.LIBAVCODEC_VERSION_MAJOR}");
        if (!NativeLibrary.TryLoad(path, out nint codec))
        {
            throw new CodecException($"cannot load {path}: {Remedy}");
        }

        ffmpeg.RootPath = folder;
        return codec;
    }
}
