using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs;

/// <summary>A reusable handle on one of FFmpeg's reference-counted coded frames. Times are in 90 kHz ticks.</summary>
internal sealed unsafe class MediaPacket : IDisposable
{
    public MediaPacket()
    {
        FFmpegLibrary.EnsureLoaded();
        Handle = FFmpegResult.NotNull(ffmpeg.av_packet_alloc());
    }

    public AVPacket* Handle { get; private set; }

    /// <summary>For video, NAL units in Annex B form.</summary>
    public ReadOnlySpan<byte> Data => new(Handle->data, Handle->size);

    public long Timestamp => Handle->pts;

    public long Duration => Handle->duration;

    public bool IsKeyframe => (Handle->flags & ffmpeg.AV_PKT_FLAG_KEY) != 0;

    public bool IsAudio => Handle->stream_index == 1;

    /// <summary>Drops the present contents and takes a copy of a picture.</summary>
    public void SetVideo(ReadOnlySpan<byte> units, bool isKeyframe)
    {
        Set(units);
        Handle->flags = isKeyframe ? ffmpeg.AV_PKT_FLAG_KEY : 0;
    }

    /// <summary>Drops the present contents and takes a copy of an audio frame.</summary>
    public void SetAudio(ReadOnlySpan<byte> frame, long timestamp, long duration)
    {
        Set(frame);
        Retime(timestamp, duration);
        Handle->flags = ffmpeg.AV_PKT_FLAG_KEY;
        Handle->stream_index = 1;
    }

    /// <summary>Drops the present contents and refers to <paramref name="other"/>'s, without a copy.</summary>
    public void Share(MediaPacket other)
    {
        Clear();
        ffmpeg.av_packet_ref(Handle, other.Handle).OrThrow("cannot share a packet");
    }

    /// <summary>Sets the times of a frame that is shown in decoding order.</summary>
    public void Retime(long timestamp, long duration)
    {
        Handle->pts = Handle->dts = timestamp;
        Handle->duration = duration;
    }

    public void Clear() => ffmpeg.av_packet_unref(Handle);

    public void Dispose()
    {
        AVPacket* packet = Handle;
        ffmpeg.av_packet_free(&packet);
        Handle = null;
    }

    private void Set(ReadOnlySpan<byte> data)
    {
        Clear();
        ffmpeg.av_new_packet(Handle, data.Length).OrThrow("cannot allocate a packet");
        data.CopyTo(new Span<byte>(Handle->data, data.Length));
    }
}
