using StreamConceal.Codecs;
using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>
/// Carries coded frames to one destination on a thread of its own, so that a slow or dead one holds up no other.
/// After any drop it resumes at a keyframe, so what it does deliver decodes cleanly.
/// </summary>
internal sealed class PacketOutput(IDestination destination, OutputMonitor monitor, TimeProvider time, bool mayWait)
    : QueueWorker<PacketOutput.Slot>("output", mayWait ? 64 : 1024)
{
    /// <summary>A viewer is better served by a gap than by pictures older than this.</summary>
    private static readonly TimeSpan MaxNetworkDelay = TimeSpan.FromSeconds(3);
    private static readonly long MaxKeyframeWait = MediaTime.ToTicks(TimeSpan.FromSeconds(10));

    private readonly RetryTimer retry = new(time);
    private long? latestKeyframe;
    private bool overflowed;
    private bool awaitsKeyframe = true;

    public OutputMonitor Monitor => monitor;

    public bool HasStopped => HasFailed;

    /// <summary>Is called on the output's thread if it fails for good.</summary>
    public Action? Stopped { get; init; }

    /// <summary>Is called on the output's thread while it has waited too long for a keyframe to start or cut at.</summary>
    public Action? Starved { get; init; }

    public void Send(MediaPacket packet, StreamTracks tracks)
    {
        if (HasFailed || Rent(mayWait) is not { } slot)
        {
            overflowed = true;
            Drop(packet);
            return;
        }

        slot.Packet.Share(packet);
        (slot.Tracks, slot.PostedAt, slot.FollowsGap) = (tracks, time.GetTimestamp(), overflowed);
        overflowed = false;
        Post(slot);
    }

    protected override void Process(Slot slot)
    {
        MediaPacket packet = slot.Packet;
        bool isStale = destination.IsRemote && time.GetElapsedTime(slot.PostedAt) > MaxNetworkDelay;
        bool isResting = !destination.IsOpen && retry.IsResting;
        bool isStart = packet.IsKeyframe && packet.IsVideo;
        awaitsKeyframe = isStale || isResting || ((awaitsKeyframe || slot.FollowsGap) && !isStart);
        latestKeyframe = isStart ? packet.Timestamp : latestKeyframe ?? packet.Timestamp;
        long? neededSince = awaitsKeyframe ? latestKeyframe : destination.CutDueAt(latestKeyframe.Value);
        if (!isStart && packet.Timestamp - neededSince > MaxKeyframeWait)
        {
            Starved?.Invoke();
        }

        if (awaitsKeyframe)
        {
            Drop(packet);
            return;
        }

        try
        {
            destination.Write(packet, slot.Tracks!);
            if (packet.IsVideo)
            {
                monitor.CountFrame(destination.FileName);
                if (!isStart)
                {
                    retry.Reset();
                }
            }
        }
        catch (Exception failure) when (failure is CodecException or OutputException && destination.Reconnects)
        {
            destination.Abandon();
            if (destination.IsRemote && failure is CodecException)
            {
                monitor.Interrupt(failure);
            }
            else
            {
                monitor.Suspend(failure);
            }

            Drop(packet);
            awaitsKeyframe = true;
            retry.Fail();
        }
    }

    protected override void Finish()
    {
        try
        {
            destination.Finish();
        }
        catch (CodecException) when (destination.IsRemote)
        {
            // A receiver that leaves as the stream ends has missed nothing.
        }
    }

    protected override void OnFailure(Exception failure)
    {
        destination.Abandon();
        monitor.Fail(failure);
        Stopped?.Invoke();
    }

    protected override void Release()
    {
        destination.Abandon();
        destination.Release();
    }

    private void Drop(MediaPacket packet)
    {
        if (packet.IsVideo)
        {
            monitor.CountDrop();
        }
    }

    internal sealed class Slot : IQueueSlot
    {
        public MediaPacket Packet { get; } = new();

        public StreamTracks? Tracks { get; set; }

        public long PostedAt { get; set; }

        public bool FollowsGap { get; set; }

        public void Clear() => Packet.Clear();

        public void Dispose() => Packet.Dispose();
    }
}
