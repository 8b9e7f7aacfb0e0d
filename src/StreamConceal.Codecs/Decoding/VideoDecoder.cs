using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Decoding;

/// <summary>
/// FFmpeg's H.264 or H.265 decoder with our hook. Pictures come out through the hook, in decoding order: FFmpeg's own output
/// stage drops and holds back frames after a loss.
/// </summary>
internal sealed unsafe class VideoDecoder : IDisposable
{
    /// <summary>The largest frame of H.264 level 6.2, which holds 8192×4320.</summary>
    public const int MaxMacroblocks = 139_264;

    private readonly HookApi api;
    private readonly IPictureHandler handler;
    private readonly DecodedPicture handed = new();
    private readonly VideoFrame discarded = new();
    private GCHandle<VideoDecoder> self;
    private AVCodecContext* context;
    private AVPacket* packet;
    private ExceptionDispatchInfo? failure;

    public VideoDecoder(HookApi api, IPictureHandler handler)
    {
        (this.api, this.handler) = (api, handler);
        self = new GCHandle<VideoDecoder>(this);
        packet = FFmpegResult.NotNull(ffmpeg.av_packet_alloc());
        AVCodec* codec = ffmpeg.avcodec_find_decoder_by_name(api.Decoder);
        context = FFmpegResult.NotNull(ffmpeg.avcodec_alloc_context3(codec));

        // Slice threads turn error tracking off, and each frame thread adds a frame of delay.
        context->thread_count = 1;
        context->max_pixels = 256L * MaxMacroblocks;
        context->export_side_data = ffmpeg.AV_CODEC_EXPORT_DATA_FILM_GRAIN;

        // Damage is routine here, and is counted: FFmpeg's complaints about it are for debugging.
        context->log_level_offset = ffmpeg.AV_LOG_DEBUG - ffmpeg.AV_LOG_ERROR;
        ffmpeg.avcodec_open2(context, codec, null).OrThrow($"cannot open the {api.Decoder} decoder");
        api.SetHook(context, &OnHook, GCHandle<VideoDecoder>.ToIntPtr(self)).OrThrow("cannot set the decoder's hook");
    }

    /// <summary>How many frames may precede a frame in decoding order and follow it in display order.</summary>
    public int ReorderDepth => context->has_b_frames;

    /// <summary>
    /// Reads headers alone. Pictures then have no samples, motion or losses, so decoding must resume from a checkpoint.
    /// </summary>
    public bool SkipsSamples
    {
        set => context->skip_idct = value ? AVDiscard.AVDISCARD_ALL : AVDiscard.AVDISCARD_DEFAULT;
    }

    /// <summary>Decodes an Annex B access unit. Data that the decoder rejects just brings no picture.</summary>
    /// <param name="unit">The bytes.</param>
    /// <param name="id">Becomes the picture's <see cref="DecodedPicture.Id"/>.</param>
    /// <param name="preview">Whether to call <see cref="IPictureHandler.OnPreview"/> first, which costs a second parse.</param>
    public void Decode(ReadOnlySpan<byte> unit, long id, bool preview = false)
    {
        if (unit.IsEmpty)
        {
            return;
        }

        if (preview)
        {
            api.RequestPreview(context);
        }

        fixed (byte* data = unit)
        {
            // FFmpeg copies a packet that it does not own, and pads the copy.
            packet->data = data;
            packet->size = unit.Length;
            packet->pts = id;
            _ = ffmpeg.avcodec_send_packet(context, packet);
        }

        while (ffmpeg.avcodec_receive_frame(context, discarded.Handle) >= 0)
        {
            discarded.Clear();
        }

        Interlocked.Exchange(ref failure, null)?.Throw();
    }

    /// <summary>Saves the decoder's state. False between the two fields of a frame.</summary>
    public bool TrySave(DecoderCheckpoint checkpoint)
    {
        checkpoint.Hold(api.Checkpoint(context), api.FreeCheckpoint);
        return checkpoint.Handle != 0;
    }

    /// <summary>Goes back to a state that this decoder has saved.</summary>
    public void Restore(DecoderCheckpoint checkpoint) =>
        api.Restore(context, checkpoint.Handle).OrThrow("cannot take the decoder back to a checkpoint");

    public void Dispose()
    {
        AVCodecContext* closing = context;
        AVPacket* freeing = packet;
        context = null;
        packet = null;
        ffmpeg.avcodec_free_context(&closing);
        ffmpeg.av_packet_free(&freeing);
        handed.Dispose();
        discarded.Dispose();
        self.Dispose();
    }

    [UnmanagedCallersOnly]
    private static int OnHook(nint opaque, HookPicture* picture)
    {
        VideoDecoder decoder = GCHandle<VideoDecoder>.FromIntPtr(opaque).Target;
        try
        {
            return decoder.Hand(picture) ? 1 : 0;
        }
        catch (Exception exception)
        {
            // It must not unwind through FFmpeg; Decode throws it afterwards.
            decoder.failure ??= ExceptionDispatchInfo.Capture(exception);
            return 0;
        }
    }

    private bool Hand(HookPicture* picture)
    {
        handed.Adopt(picture);
        bool leftToFFmpeg = false;
        if (handed.Is(PictureTraits.Preview))
        {
            handler.OnPreview(handed);
        }
        else
        {
            leftToFFmpeg = handler.OnPicture(handed);
        }

        handed.Clear();
        return leftToFFmpeg;
    }
}
