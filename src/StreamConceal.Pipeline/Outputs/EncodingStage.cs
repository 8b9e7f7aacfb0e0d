using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Pipeline.Outputs.Audio;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Encodes once for all coded outputs, on a thread of its own and only while there are any.</summary>
internal sealed partial class EncodingStage(
    StreamOptions options, bool mayForward, PacketFanOut outputs, SideTrackQueue? sideTracks, bool mayWait, ILogger logger)
    : QueueWorker<EncodingJob>("encoder", mayWait ? 4 : 60), IDisposable
{
    /// <summary>How many audio frames go on alone at a time, when their pictures do not come.</summary>
    private const int AudioAlone = 32;

    /// <summary>Audio waits for the picture of its time, which reordering and look-ahead hold back.</summary>
    private readonly int maxWaitingAudio = AudioAlone * (3 + options.LookAhead);

    private readonly StreamEncoder encoder = new(options.KeyframeInterval, outputs, sideTracks);
    private readonly AudioBatch waitingAudio = new();
    private EncoderSettings? settings;
    private Passthrough? passthrough;
    private AudioCarrier? audio;
    private long frameDuration;

    /// <summary>Frames that went out as the sender's own bitstream.</summary>
    public long FramesForwarded { get; private set; }

    /// <summary>The length of the video that waits for the encoder.</summary>
    public TimeSpan Lag => MediaTime.ToTimeSpan(Backlog * frameDuration);

    /// <summary>Whether a clean frame may have to be encoded.</summary>
    public bool NeedsSamples => passthrough?.NeedsSamples != false;

    public void RequestKeyframe() => encoder.RequestKeyframe();

    /// <inheritdoc cref="Passthrough.RequestBreak"/>
    public void EndForwarding() => passthrough?.RequestBreak();

    public void OnUnit(in AccessUnit unit, long index)
    {
        if (settings is null)
        {
            Choose(unit.Info.Codec);
        }

        passthrough?.Remember(unit, index);
    }

    public void OnAudioFormat(AudioFormat format)
    {
        if (audio?.Continues(format) == true)
        {
            return;
        }

        SendAudioAlone();
        audio = AudioCarrier.CanCarry(format) ? new AudioCarrier(format, OnTimedAudio) : null;
        if (audio is null)
        {
            LogUnusableAudio(logger, format.Codec, format.SampleRate, format.Channels);
        }
    }

    public void OnAudio(ReadOnlySpan<byte> frame, long timestamp) => audio?.Push(frame, timestamp);

    /// <summary>Queues a frame. One that <paramref name="isAltered"/> is not the picture that the facts describe.</summary>
    public void OnFrame(VideoFrame frame, in FrameFacts facts, bool isAltered)
    {
        if (passthrough is null)
        {
            Queue(frame, facts, original: null);
        }
        else
        {
            passthrough.Add(frame, facts, isAltered);
        }
    }

    /// <summary>Ends the stream. The thread works off its queue, and then lets go of the encoder.</summary>
    public void Dispose()
    {
        passthrough?.Flush();
        SendAudioAlone();
        Complete();
        waitingAudio.Dispose();
        passthrough?.Dispose();
    }

    protected override void Process(EncodingJob slot) => encoder.Process(slot);

    protected override void Finish() => encoder.Finish();

    protected override void OnFailure(Exception failure) => outputs.Complete(failure);

    protected override void Release()
    {
        encoder.Dispose();
        outputs.Complete();
    }

    [LoggerMessage(LogLevel.Warning, "Leaving the audio out: no output takes this {Codec} ({Rate} Hz, {Channels} channels)")]
    private static partial void LogUnusableAudio(ILogger logger, AudioCodec codec, int rate, int channels);

    [LoggerMessage(
        LogLevel.Warning, "No passthrough, because the output's codec is not the input's {Codec}; re-encoding throughout")]
    private static partial void LogOtherCodec(ILogger logger, string codec);

    private void Choose(VideoCodec input)
    {
        settings = EncoderChoice.SettingsFor(options, input);
        if (mayForward && settings.IsH265 == (input == VideoCodec.H265))
        {
            passthrough = new Passthrough(input, settings.FormatFor, options.LookAhead, Queue, logger);
        }
        else if (mayForward)
        {
            LogOtherCodec(logger, input.Syntax.Name);
        }

        encoder.Configure(settings, isMixed: passthrough is not null);
    }

    private void Queue(VideoFrame frame, in FrameFacts facts, MediaPacket? original)
    {
        // Without takers nobody misses a frame, since a newcomer starts at a keyframe.
        if (!outputs.HasTakers || (original is null && facts.IsUndecoded) || Rent(mayWait) is not { } job)
        {
            if (outputs.HasTakers)
            {
                passthrough?.Interrupt();
            }

            outputs.CountDrop();
            return;
        }

        if (original is not null)
        {
            job.Original.Share(original);
            FramesForwarded++;
        }

        job.Frame.Share(frame);
        (job.Timestamp, job.Duration, frameDuration) = (facts.Timestamp, facts.Duration, facts.Duration);
        job.SenderBitRate = options.Quality is null && passthrough is { MeanFrameBytes: > 0 and var bytes }
            ? (long)(8 * bytes * AccessUnit.ClockRate / facts.Duration)
            : null;
        PostWithAudio(job, until: facts.Timestamp + facts.Duration);
    }

    private void OnTimedAudio(ReadOnlySpan<byte> frame, long timestamp, long duration)
    {
        waitingAudio.Add(frame, timestamp, duration);
        if (waitingAudio.Count >= maxWaitingAudio)
        {
            SendAudioAlone(until: waitingAudio[AudioAlone - 1].Timestamp);
        }
    }

    private void SendAudioAlone(long until = long.MaxValue)
    {
        if (waitingAudio.Count > 0 && outputs.HasTakers && Rent(mayWait) is { } job)
        {
            PostWithAudio(job, until);
        }
        else
        {
            waitingAudio.Clear();
        }
    }

    private void PostWithAudio(EncodingJob job, long until)
    {
        waitingAudio.MoveUntil(until, job.Audio);
        job.AudioTrack = audio?.Track;
        Post(job);
    }
}
