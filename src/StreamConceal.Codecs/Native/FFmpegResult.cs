using System.Runtime.InteropServices;
using FFmpeg.AutoGen;

namespace StreamConceal.Codecs.Native;

/// <summary>Turns FFmpeg's error codes into exceptions.</summary>
internal static unsafe class FFmpegResult
{
    /// <summary>Passes a result on, or throws "<paramref name="failure"/>: FFmpeg's reason".</summary>
    public static int OrThrow(this int result, string failure) =>
        result >= 0 ? result : throw new CodecException($"{failure}: {Describe(result)}");

    public static T* NotNull<T>(T* allocated)
        where T : unmanaged =>
        allocated != null ? allocated : throw new CodecException($"FFmpeg could not allocate an {typeof(T).Name}");

    public static string Describe(int error)
    {
        const int Capacity = 256;
        byte* text = stackalloc byte[Capacity];
        ffmpeg.av_strerror(error, text, Capacity);
        return Marshal.PtrToStringUTF8((nint)text) ?? string.Empty;
    }
}
