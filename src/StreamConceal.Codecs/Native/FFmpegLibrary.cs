using System.Runtime.InteropServices;
using FFmpeg.AutoGen;

namespace StreamConceal.Codecs.Native;

/// <summary>Finds and loads our build of FFmpeg.</summary>
internal static unsafe class FFmpegLibrary
{
    /// <summary>Names a folder to take the libraries from, in place of <c>ffmpeg</c> beside the program.</summary>
    public const string FolderVariable = "STREAMCONCEAL_FFMPEG";

    /// <summary>AV_H264_HOOK_VERSION in native/patches.</summary>
    private const int HookVersion = 4;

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

    /// <summary>The address of a function that our patches add to libavcodec.</summary>
    public static nint Export(string name) => NativeLibrary.GetExport(Codec.Value, name);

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

        if (!NativeLibrary.TryGetExport(codec, "av_h264_hook_version", out nint version)
            || ((delegate* unmanaged<int>)version)() != HookVersion)
        {
            throw new CodecException($"{path} lacks this version's StreamConceal patches: {Remedy}");
        }

        ffmpeg.RootPath = folder;
        FFmpegLog.Install();
        return codec;
    }
}
