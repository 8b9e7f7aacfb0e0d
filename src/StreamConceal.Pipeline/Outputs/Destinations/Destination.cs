using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>A destination that FFmpeg's muxers write.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Finish and Abandon close it.")]
internal abstract partial class Destination(string name, string container, ILogger logger) : IDestination
{
    private readonly List<IMuxer> muxers = [];
    private AudioTrack? audio;
    private ProgramMuxer? program;
    private bool hasExplainedSilence;

    public bool IsOpen => muxers.Count > 0;

    public virtual bool IsRemote => false;

    public virtual bool Reconnects => false;

    public virtual string? FileName => null;

    public virtual long? CutDueAt(long latestKeyframe) => null;

    public void Write(MediaPacket packet, StreamTracks tracks)
    {
        if (IsOpen && packet.IsKeyframe && packet.IsVideo
            && StartsAnewAt(packet, audioChanged: program is null && audio != Carried(tracks)))
        {
            Finish();
        }

        if (!IsOpen)
        {
            audio = Carried(tracks);
            Open(tracks with { Audio = audio }, packet, muxers);
        }

        program?.Program = tracks.Program!;
        if (packet.IsAudio && program is null && !ReferenceEquals(audio, tracks.Audio))
        {
            ExplainSilence(tracks);
            return;
        }

        if (packet.IsVideo)
        {
            BeforeVideo(packet);
        }

        foreach (IMuxer muxer in muxers)
        {
            muxer.Write(packet);
        }
    }

    public void Finish()
    {
        if (IsOpen)
        {
            muxers.ForEach(muxer => muxer.Finish());
            OnFinished();
        }

        Abandon();
    }

    public void Abandon()
    {
        muxers.ForEach(muxer => muxer.Dispose());
        muxers.Clear();
        program = null;
        OnClosed();
    }

    public virtual void Release()
    {
    }

    protected abstract void Open(StreamTracks tracks, MediaPacket keyframe, List<IMuxer> opened);

    /// <summary>An MPEG-TS that is made from one keeps its other tracks, and all else is left to FFmpeg.</summary>
    protected IMuxer OpenMuxer(
        MuxerTarget target, StreamTracks tracks, MediaPacket keyframe, CancellationToken abort = default) =>
        target.Container == "mpegts" && tracks.Program is { } kept
            ? program = new ProgramMuxer(new Muxer(target, null, null, keyframe, abort), kept, tracks.Video.IsH265)
            : new Muxer(target, tracks.Video, tracks.Audio, keyframe, abort);

    /// <summary>Whether to close and open again at this keyframe.</summary>
    protected virtual bool StartsAnewAt(MediaPacket keyframe, bool audioChanged) => false;

    protected virtual void BeforeVideo(MediaPacket frame)
    {
    }

    /// <summary>The muxers have written their last bytes.</summary>
    protected virtual void OnFinished()
    {
    }

    /// <summary>The muxers are gone, finished or not. It may be called when nothing is open.</summary>
    protected virtual void OnClosed()
    {
    }

    private AudioTrack? Carried(StreamTracks tracks) => tracks.Audio?.FitsIn(container) == true ? tracks.Audio : null;

    private void ExplainSilence(StreamTracks tracks)
    {
        if (!hasExplainedSilence && tracks.Audio is { } track)
        {
            hasExplainedSilence = true;
            if (track.FitsIn(container))
            {
                LogLateAudio(logger, name);
            }
            else
            {
                LogNoRoomForAudio(logger, name, track.Name);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Output} cannot hold {Codec} audio, so it is silent; an .mkv file holds any")]
    private static partial void LogNoRoomForAudio(ILogger logger, string output, string codec);

    [LoggerMessage(LogLevel.Warning, "The audio began or changed after {Output} was opened, which goes on without it")]
    private static partial void LogLateAudio(ILogger logger, string output);
}
