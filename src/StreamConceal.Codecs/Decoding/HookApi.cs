using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Decoding;

/// <summary>The functions that native/patches adds to a decoder: <c>libavcodec/h264_hook.h</c> and <c>hevc/hook.h</c>.</summary>
internal sealed unsafe class HookApi(string decoder)
{
    public static HookApi H264 { get; } = new("h264");

    public static HookApi H265 { get; } = new("hevc");

    /// <summary>FFmpeg's name for it.</summary>
    public string Decoder => decoder;

    public delegate* unmanaged<AVCodecContext*, delegate* unmanaged<nint, HookPicture*, int>, nint, int> SetHook { get; } =
        (delegate* unmanaged<AVCodecContext*, delegate* unmanaged<nint, HookPicture*, int>, nint, int>)
        FFmpegLibrary.Export($"av_{decoder}_set_hook");

    public delegate* unmanaged<AVCodecContext*, void> RequestPreview { get; } =
        (delegate* unmanaged<AVCodecContext*, void>)FFmpegLibrary.Export($"av_{decoder}_request_preview");

    public delegate* unmanaged<HookPicture*, void> FreePicture { get; } =
        (delegate* unmanaged<HookPicture*, void>)FFmpegLibrary.Export($"av_{decoder}_picture_free");

    public delegate* unmanaged<AVCodecContext*, nint> Checkpoint { get; } =
        (delegate* unmanaged<AVCodecContext*, nint>)FFmpegLibrary.Export($"av_{decoder}_checkpoint");

    public delegate* unmanaged<AVCodecContext*, nint, int> Restore { get; } =
        (delegate* unmanaged<AVCodecContext*, nint, int>)FFmpegLibrary.Export($"av_{decoder}_restore");

    public delegate* unmanaged<nint, void> FreeCheckpoint { get; } =
        (delegate* unmanaged<nint, void>)FFmpegLibrary.Export($"av_{decoder}_checkpoint_free");
}
