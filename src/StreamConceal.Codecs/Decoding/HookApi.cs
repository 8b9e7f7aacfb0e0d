using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Decoding;

/// <summary>The functions of <c>libavcodec/h264_hook.h</c>, which native/patches adds.</summary>
internal static unsafe class HookApi
{
    public static readonly delegate* unmanaged<AVCodecContext*, delegate* unmanaged<nint, HookPicture*, int>, nint, int> SetHook =
        (delegate* unmanaged<AVCodecContext*, delegate* unmanaged<nint, HookPicture*, int>, nint, int>)
        FFmpegLibrary.Export("av_h264_set_hook");

    public static readonly delegate* unmanaged<AVCodecContext*, void> RequestPreview =
        (delegate* unmanaged<AVCodecContext*, void>)FFmpegLibrary.Export("av_h264_request_preview");

    public static readonly delegate* unmanaged<HookPicture*, void> FreePicture =
        (delegate* unmanaged<HookPicture*, void>)FFmpegLibrary.Export("av_h264_picture_free");

    public static readonly delegate* unmanaged<AVCodecContext*, nint> Checkpoint =
        (delegate* unmanaged<AVCodecContext*, nint>)FFmpegLibrary.Export("av_h264_checkpoint");

    public static readonly delegate* unmanaged<AVCodecContext*, nint, int> Restore =
        (delegate* unmanaged<AVCodecContext*, nint, int>)FFmpegLibrary.Export("av_h264_restore");

    public static readonly delegate* unmanaged<nint, void> FreeCheckpoint =
        (delegate* unmanaged<nint, void>)FFmpegLibrary.Export("av_h264_checkpoint_free");
}
