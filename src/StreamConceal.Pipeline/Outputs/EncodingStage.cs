using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Pipeline.Outputs.Audio;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Encodes once for all coded outputs, on a thread of its own and only while there are any.</summary>
internal sealed partial class EncodingStage(
    StreamOptions options, Passthrough? passthrough, PacketFanOut outputs, bool mayWait, ILogger logger)
    : QueueWorker<EncodingJob>("encoder", mayWait ? 4 : 60), IDisposable
{
    /// <summary>How many audio frames go on alone at a time, when their pictures do not come.</summary>
    private const int AudioAlone = 32;

    /// <summary>Audio waits for the picture of its time, which reordering and look-ahead hold back.</summary>
    private readonly int maxWaitingAudio = AudioAlone * (3 + options.LookAhead);

    private readonly StreamEncoder encoder = new(
        SettingsFor(options), options.KeyframeInterval, passthrough is not null, outputs);
    private readonly AudioBatch waitingAudio = new();
    private AudioCarrier? audio;
    private long frameDuration;
    private volatile bool mustEncode;

    public static EncoderSettings SettingsFor(StreamOptions options)
    {
        EncoderSettings defaults = new();
        return defaults with
        {
            Preset = options.EncoderPreset ?? defaults.Preset,
            Quality = options.Quality ?? defaults.Quality,
            BitRate = options.BitRate,
            KeyframeInterval = null,
            Threads = options.Threads,

            // The sender's pictures can follow ours only if ours are sent in display order.
            Options = options.Passthrough ? $"{options.EncoderOptions}:bframes=0".TrimStart(':') : options.EncoderOptions,
        };
    }

    /// <summary>Frames that went out as the sender's own bitstream.</summary>
    public long FramesForwarded { get; private set; }

    /// <summary>The length of the video that waits for the encoder.</summary>
    public TimeSpan Lag => MediaTime.ToTimeSpan(Backlog * frameDuration);

    public void RequestKeyframe() => encoder.RequestKeyframe();

    /// <summary>Has our encoder take over from a sender that gives no keyframes. Any thread may call it.</summary>
    public void EndForwarding() => mustEncode = true;

    public void OnUnit(in AccessUnit unit, long index) => passthrough?.Remember(unit, index);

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
        if (!outputs.HasTakers || Rent(mayWait) is not { } job)
        {
            passthrough?.Interrupt();
            outputs.CountDrop();
            return;
        }

        if (isAltered || mustEncode)
        {
            mustEncode = false;
            passthrough?.Interrupt();
        }
        else
        {
            passthrough?.Offer(frame, facts, job.Original);
            FramesForwarded += job.Original.Data.IsEmpty ? 0 : 1;
        }

        job.Frame.Share(frame);
        (job.Timestamp, job.Duration) = (facts.Timestamp, facts.Duration);
        frameDuration = facts.Duration;
        PostWithAudio(job, until: facts.Timestamp + facts.Duration);
    }

    /// <summary>Ends the stream. The thread works off its queue, and then lets go of the encoder.</summary>
    public void Dispose()
    {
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
