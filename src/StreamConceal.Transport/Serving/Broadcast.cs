using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Transport.Serving;

/// <summary>
/// One stream and its RTSP readers. It outlives its sources: through a restart, readers keep their session, and sequence
/// numbers and time go on.
/// </summary>
internal sealed class Broadcast : ICodedSink, IDisposable
{
    private readonly Lock gate = new();
    private readonly List<Reader> readers = [];
    private readonly TrackPackets[] tracks = [new(), new()];
    private readonly AudioPacketizer audio;
    private readonly TimeProvider time;
    private readonly (long Timestamp, DateTimeOffset Clock) epoch;
    private TaskCompletionSource<Presentation> presentation = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TaskCompletionSource joined = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private ServedFormat? format;
    private RtpPacketizer? video;

    /// <summary>From the present source's time to ours, which began at the epoch.</summary>
    private long? offset;
    private long latest;
    private int keyframeRequests;

    public Broadcast(TimeProvider time) =>
        (this.time, epoch, audio) = (time, (time.GetTimestamp(), time.GetUtcNow()), new(tracks[ServedFormat.AudioTrack]));

    public int Readers => readers.Count;

    public bool HasEnded { get; private set; }

    /// <summary>Pictures that slow readers missed, summed over the readers.</summary>
    public long FramesDropped { get; private set; }

    /// <summary>Completes at the present source's first keyframe.</summary>
    public Task<Presentation> Described => presentation.Task;

    /// <summary>Completes once there is a reader. Until then, no source need be connected.</summary>
    public Task Wanted => joined.Task;

    public void Join(Reader reader)
    {
        lock (gate)
        {
            readers.Add(reader);
            joined.TrySetResult();
            if (HasEnded)
            {
                reader.End(tracks);
            }
        }
    }

    public void Leave(Reader reader)
    {
        lock (gate)
        {
            if (readers.Remove(reader) && readers.Count == 0)
            {
                joined = new(TaskCreationOptions.RunContinuationsAsynchronously);
            }
        }
    }

    public void RequestKeyframe() => Volatile.Write(ref keyframeRequests, 1);

    public bool TakeKeyframeRequest() => Interlocked.Exchange(ref keyframeRequests, 0) != 0;

    public void OnFormat(ServedFormat format)
    {
        lock (gate)
        {
            if (format.Codec != this.format?.Codec)
            {
                TrackPackets track = tracks[ServedFormat.VideoTrack];
                video = new RtpPacketizer(new RtpSenderSettings { Codec = format.Codec, Ssrc = track.Ssrc }, track);
            }

            this.format = format;
            ForgetPresentation();
        }
    }

    public void OnFrame(CodedKind kind, ReadOnlySpan<byte> data, long timestamp)
    {
        lock (gate)
        {
            if (kind == CodedKind.Keyframe && !presentation.Task.IsCompleted)
            {
                presentation.SetResult(Presentation.Of(format!, data));
            }

            TimeSpan now = time.GetElapsedTime(epoch.Timestamp);
            offset ??= Math.Max(latest + 1, (long)(now.TotalSeconds * AccessUnit.ClockRate)) - timestamp;
            TrackPackets track = Packetize(kind, data, timestamp + offset.Value);
            foreach (Reader reader in readers)
            {
                FramesDropped += reader.Deliver(format!, kind, track, now) ? 0 : 1;
            }
        }
    }

    /// <summary>The source has ended. The next one has its own time, and may have another format.</summary>
    public void Interrupt()
    {
        lock (gate)
        {
            offset = null;
            ForgetPresentation();
        }
    }

    /// <summary>Says goodbye to the readers.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            HasEnded = true;
            readers.ForEach(reader => reader.End(tracks));
        }
    }

    private void ForgetPresentation() =>
        presentation = presentation.Task.IsCompleted ? new(TaskCreationOptions.RunContinuationsAsynchronously) : presentation;

    private TrackPackets Packetize(CodedKind kind, ReadOnlySpan<byte> data, long ticks)
    {
        latest = Math.Max(latest, ticks);
        DateTimeOffset clock = epoch.Clock.AddSeconds((double)ticks / AccessUnit.ClockRate);
        TrackPackets track = tracks[kind == CodedKind.Audio ? ServedFormat.AudioTrack : ServedFormat.VideoTrack];
        if (kind == CodedKind.Audio)
        {
            uint timestamp = AudioPacketizer.TimestampOf(format!.Audio!, ticks);
            track.Begin(clock, timestamp);
            audio.Send(format.Audio!, data, timestamp);
        }
        else
        {
            track.Begin(clock, (uint)ticks);
            video!.Send(data, ticks, sendAt: default);
        }

        return track;
    }
}
