using System.Runtime.InteropServices;
using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Muxing;

/// <summary>Writes coded frames into one container, whose time starts with its first keyframe. It serves one thread.</summary>
internal sealed unsafe class Muxer : IMuxer
{
    /// <summary>How long one track waits for the other, in microseconds. It bounds delay, and what a crash loses.</summary>
    private const int MaxInterleaveDelta = 300_000;

    private readonly string failure;
    private readonly long origin;
    private readonly MuxerIo io;
    private readonly MediaPacket outgoing = new();
    private readonly long[] lastTimes = [long.MinValue, long.MinValue];
    private readonly AVStream* videoStream;
    private readonly AVStream* audioStream;
    private AVFormatContext* context;
    private bool holdsConnection;

    /// <summary>Connects, and writes the header. <paramref name="keyframe"/> is described there, but not yet written.</summary>
    /// <exception cref="CodecException">The target cannot be opened.</exception>
    public Muxer(
        MuxerTarget target, VideoTrack? video, AudioTrack? audio, MediaPacket keyframe, CancellationToken abort = default)
    {
        failure = $"cannot write {target.Name}";
        origin = keyframe.Timestamp;
        io = new MuxerIo(target, abort);
        AVDictionary* options = OptionDictionary.From(target.Options);
        try
        {
            AVFormatContext* allocated = null;
            string container = target.Container == "h264" && video is { IsH265: true } ? "hevc" : target.Container;
            Check(ffmpeg.avformat_alloc_output_context2(&allocated, null, container, target.Url));
            context = allocated;
            context->interrupt_callback = io.Interrupt;
            context->max_interleave_delta = MaxInterleaveDelta;
            context->flush_packets = 1;
            if (video is not null)
            {
                videoStream = FFmpegResult.NotNull(ffmpeg.avformat_new_stream(context, null));
                video.Describe(videoStream, keyframe.Data);
                videoStream->codecpar->codec_tag = target.Container is "mp4" or "mov" ? video.SampleEntry : 0;
            }

            if (audio is not null)
            {
                audioStream = FFmpegResult.NotNull(ffmpeg.avformat_new_stream(context, null));
                audio.Describe(audioStream);
            }

            io.RestartTimeout();
            Check(io.Open(context, &options));
            Check(context->nb_streams == 0 ? 0 : ffmpeg.avformat_write_header(context, &options));
            holdsConnection = target.Container == "rtsp";
        }
        catch (CodecException)
        {
            Dispose();
            throw;
        }
        finally
        {
            ffmpeg.av_dict_free(&options);
        }
    }

    /// <summary>The session description of RTP muxers, one for each track.</summary>
    public static string DescribeRtp(IReadOnlyList<Muxer> muxers)
    {
        const int Capacity = 8192;
        AVFormatContext** contexts = stackalloc AVFormatContext*[muxers.Count];
        for (int i = 0; i < muxers.Count; i++)
        {
            contexts[i] = muxers[i].context;
        }

        byte* text = stackalloc byte[Capacity];
        ffmpeg.av_sdp_create(contexts, muxers.Count, text, Capacity).OrThrow("cannot describe the RTP output");
        return Marshal.PtrToStringUTF8((nint)text)!;
    }

    public void Write(MediaPacket packet)
    {
        AVStream* stream = packet.IsAudio ? audioStream : packet.IsVideo ? videoStream : null;
        if (stream == null || packet.Timestamp < origin)
        {
            return;
        }

        outgoing.Share(packet);
        AVPacket* raw = outgoing.Handle;
        raw->stream_index = stream->index;
        raw->pts -= origin;
        raw->dts -= origin;
        ffmpeg.av_packet_rescale_ts(raw, new AVRational { num = 1, den = FrameRate.ClockRate }, stream->time_base);

        // A container's coarser clock can make two times equal, which muxers refuse.
        raw->dts = lastTimes[stream->index] = Math.Max(raw->dts, lastTimes[stream->index] + 1);
        raw->pts = Math.Max(raw->pts, raw->dts);
        io.RestartTimeout();
        Check(ffmpeg.av_interleaved_write_frame(context, raw));
    }

    /// <summary>For a muxer without tracks: sends bytes that are muxed already, in datagrams of the target's size.</summary>
    public void WriteBytes(ReadOnlySpan<byte> bytes)
    {
        io.RestartTimeout();
        fixed (byte* start = bytes)
        {
            ffmpeg.avio_write(context->pb, start, bytes.Length);
        }

        ffmpeg.avio_flush(context->pb);
        Check(context->pb->error);
    }

    /// <summary>
    /// Writes out all that a transport stream holds, and has it state its tables again, so that it can be cut here.
    /// </summary>
    public void Cut()
    {
        Check(ffmpeg.av_interleaved_write_frame(context, null));
        Check(ffmpeg.av_write_frame(context, null));
        ffmpeg.avio_flush(context->pb);
        Check(ffmpeg.av_opt_set(context->priv_data, "mpegts_flags", "+resend_headers", 0));
    }

    public void Finish()
    {
        holdsConnection = false;
        io.RestartTimeout();
        Check(context->nb_streams == 0 ? 0 : ffmpeg.av_write_trailer(context));
        Check(io.Close(context));
    }

    public void Dispose()
    {
        if (context != null)
        {
            if (holdsConnection)
            {
                // Only its trailer closes an RTSP connection.
                _ = ffmpeg.av_write_trailer(context);
            }

            io.Close(context);
            ffmpeg.avformat_free_context(context);
            context = null;
        }

        io.Dispose();
        outgoing.Dispose();
    }

    private void Check(int result)
    {
        if (io.Failure is { } cause)
        {
            throw new CodecException(cause.Message);
        }

        if (result < 0 && io.TimedOut)
        {
            throw new CodecException($"{failure}: the receiver does not answer");
        }

        result.OrThrow(failure);
    }
}
