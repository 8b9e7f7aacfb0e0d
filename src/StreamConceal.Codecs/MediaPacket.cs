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

    public bool IsKeyframe
    {
        get => (Handle->flags & ffmpeg.AV_PKT_FLAG_KEY) != 0;
        set => Handle->flags = value ? ffmpeg.AV_PKT_FLAG_KEY : 0;
    }

    public long DecodingTime => Handle->dts;

    public bool IsVideo => Handle->stream_index == 0;

    public bool IsAudio => Handle->stream_index == 1;

    /// <summary>For a unit of one of an MPEG-TS's other tracks, its PID.</summary>
    public int? SidePid => Handle->stream_index > 1 ? Handle->stream_index - 2 : null;

    /// <summary>Drops the present contents and takes a copy of a picture.</summary>
    public void SetVideo(ReadOnlySpan<byte> units, bool isKeyframe)
    {
        Set(units);
        IsKeyframe = isKeyframe;
    }

    /// <summary>Drops the present contents and takes a copy of an audio frame.</summary>
    public void SetAudio(ReadOnlySpan<byte> frame, long timestamp, long duration)
    {
        Set(frame);
        Retime(timestamp, duration);
        Handle->flags = ffmpeg.AV_PKT_FLAG_KEY;
        Handle->stream_index = 1;
    }

    /// <summary>Drops the present contents and takes a copy of a PES packet or a section.</summary>
    public void SetSideUnit(int pid, ReadOnlySpan<byte> unit, long due)
    {
        Set(unit);
        Retime(due, duration: 0);
        Handle->stream_index = pid + 2;
    }

    /// <summary>Drops the present contents and refers to <paramref name="other"/>'s, without a copy.</summary>
    public void Share(MediaPacket other)
    {
        Clear();
        ffmpeg.av_packet_ref(Handle, other.Handle).OrThrow("cannot share a packet");
    }

    /// <summary>Without a <paramref name="decodingTime"/>, the frame is shown as it is decoded.</summary>
    public void Retime(long timestamp, long duration, long? decodingTime = null)
    {
        Handle->pts = timestamp;
        Handle->dts = decodingTime ?? timestamp;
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
