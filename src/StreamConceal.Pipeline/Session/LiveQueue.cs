using System.Buffers;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Session;

/// <summary>Stands between a live source and the decoder, so that receiving never waits for decoding.</summary>
/// <param name="next">Is called on the queue's own thread.</param>
/// <param name="onWaited">Is told before each picture how long it has waited.</param>
/// <param name="onFailure">Is told if <paramref name="next"/> throws.</param>
/// <param name="time">The clock.</param>
internal sealed class LiveQueue(IMediaSink next, Action<TimeSpan> onWaited, Action<Exception> onFailure, TimeProvider time)
    : QueueWorker<LiveQueue.Slot>("repair", MaxEntries), IMediaSink
{
    /// <summary>Beyond this wait, the backlog is dropped.</summary>
    public static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(5);

    private const int MaxEntries = 8192;
    private const long MaxBytes = 64 << 20;
    private static readonly TimeSpan CaughtUpWait = TimeSpan.FromMilliseconds(100);

    private long queuedBytes;
    private long dropped;
    private bool overflowed;
    private AudioFormat? unsentFormat;
    private bool isSkipping;

    internal enum Content
    {
        Video,
        RevisedVideo,
        Audio,
        AudioFormat,
        CaughtUp,
        Tick,
    }

    public long PicturesDropped => dropped;

    /// <summary>Is called on the queue's thread for each <see cref="Tick"/>, with its time.</summary>
    public Action<TimeSpan>? Ticked { get; init; }

    /// <summary>Gives the queue's thread a turn although no picture comes. Any thread may call it.</summary>
    public void Tick(TimeSpan now)
    {
        if (Backlog == 0 && Rent(mayWait: false) is { } slot)
        {
            (slot.Content, slot.Info, slot.NewFormat) = (Content.Tick, new() { ArrivedAt = now }, null);
            Post(slot);
        }
    }

    public void OnVideo(in AccessUnit unit)
    {
        AccessUnitInfo info = overflowed ? unit.Info with { FollowsRestart = true } : unit.Info;
        overflowed = !TryPost(Content.Video, unit.Data, info);
        if (overflowed)
        {
            Interlocked.Increment(ref dropped);
        }
    }

    /// <summary>If a unit finds no room, the rest of its revision is useless, and the decoder's references are off.</summary>
    public void OnRevisedVideo(in AccessUnit unit) =>
        overflowed = overflowed || !TryPost(Content.RevisedVideo, unit.Data, unit.Info);

    public void OnCaughtUp() => TryPost(Content.CaughtUp, [], default);

    public void OnAudioFormat(AudioFormat format)
    {
        unsentFormat = format;
        TryPost(Content.AudioFormat, [], default);
    }

    public void OnAudio(ReadOnlySpan<byte> frame, long timestamp) =>
        TryPost(Content.Audio, frame, new() { Timestamp = timestamp });

    protected override void Process(Slot slot)
    {
        Interlocked.Add(ref queuedBytes, -slot.Bytes.Length);
        if (slot.NewFormat is { } format)
        {
            next.OnAudioFormat(format);
        }

        switch (slot.Content)
        {
            case Content.Video:
                ProcessVideo(slot);
                break;
            case Content.RevisedVideo when !isSkipping:
                onWaited(time.GetElapsedTime(slot.PostedAt));
                next.OnRevisedVideo(new AccessUnit(slot.Bytes, slot.Info));
                break;
            case Content.Audio:
                next.OnAudio(slot.Bytes, slot.Info.Timestamp.GetValueOrDefault());
                break;
            case Content.CaughtUp:
                next.OnCaughtUp();
                break;
            case Content.Tick:
                Ticked?.Invoke(slot.Info.ArrivedAt);
                break;
        }
    }

    protected override void Finish()
    {
    }

    protected override void OnFailure(Exception failure) => onFailure(failure);

    private void ProcessVideo(Slot slot)
    {
        TimeSpan waited = time.GetElapsedTime(slot.PostedAt);
        onWaited(waited);
        bool wasSkipping = isSkipping;
        isSkipping = waited > (wasSkipping ? CaughtUpWait : MaxWait);
        if (isSkipping)
        {
            Interlocked.Increment(ref dropped);
            return;
        }

        // Told of a restart, the repairer spends none of its scarce time on inventing what we dropped.
        next.OnVideo(new AccessUnit(slot.Bytes, wasSkipping ? slot.Info with { FollowsRestart = true } : slot.Info));
    }

    private bool TryPost(Content content, ReadOnlySpan<byte> bytes, in AccessUnitInfo info)
    {
        if (Volatile.Read(ref queuedBytes) + bytes.Length > MaxBytes || Rent(mayWait: false) is not { } slot)
        {
            return false;
        }

        Interlocked.Add(ref queuedBytes, bytes.Length);
        slot.Fill(bytes);
        (slot.Content, slot.Info, slot.PostedAt, slot.NewFormat) = (content, info, time.GetTimestamp(), unsentFormat);
        unsentFormat = null;
        Post(slot);
        return true;
    }

    internal sealed class Slot : IQueueSlot
    {
        private byte[] buffer = [];
        private int length;

        public Content Content { get; set; }

        public AccessUnitInfo Info { get; set; }

        /// <summary>It rides with whatever entry finds room, since it must not be lost.</summary>
        public AudioFormat? NewFormat { get; set; }

        public long PostedAt { get; set; }

        public ReadOnlySpan<byte> Bytes => buffer.AsSpan(0, length);

        public void Fill(ReadOnlySpan<byte> bytes)
        {
            (buffer, length) = (ArrayPool<byte>.Shared.Rent(bytes.Length), bytes.Length);
            bytes.CopyTo(buffer);
        }

        public void Clear()
        {
            ArrayPool<byte>.Shared.Return(buffer);
            (buffer, length) = ([], 0);
        }

        public void Dispose() => Clear();
    }
}
