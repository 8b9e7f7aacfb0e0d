using System.Diagnostics.CodeAnalysis;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Writes Y4M on a thread of its own. With a live source, a slow reader or a full disk costs it frames.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Its worker closes it.")]
internal sealed class RawOutput(OutputTarget target, OutputMonitor monitor, TimeProvider time, bool isLive)
    : QueueWorker<RawOutput.Slot>("y4m output", isLive ? 60 : 4)
{
    private readonly RetryTimer retry = new(time);
    private OutputFile? file;
    private Y4mWriter? writer;

    public void Send(VideoFrame frame, long duration)
    {
        if (HasFailed || Rent(mayWait: !isLive) is not { } slot)
        {
            monitor.CountDrop();
            return;
        }

        slot.Frame.Share(frame);
        slot.Duration = duration;
        Post(slot);
    }

    protected override void Process(Slot slot)
    {
        if (retry.IsResting)
        {
            monitor.CountDrop();
            return;
        }

        try
        {
            if (writer is null)
            {
                file = target.Create(after: file);
                writer = new Y4mWriter(file, FrameRate.FromInterval(slot.Duration));
            }

            writer.Write(slot.Frame);
            monitor.CountFrame(file!.Name);
        }
        catch (OutputException failure) when (isLive && target.IsFile && file?.IsRegular != false)
        {
            Release();
            monitor.Suspend(failure);
            monitor.CountDrop();
            retry.Fail();
        }
    }

    protected override void OnFailure(Exception failure) => monitor.Fail(failure);

    protected override void Finish()
    {
        if (writer is not null)
        {
            file!.Sync();
        }
    }

    protected override void Release()
    {
        writer?.Dispose();
        writer = null;
        file?.Dispose();
    }

    internal sealed class Slot : IQueueSlot
    {
        public VideoFrame Frame { get; } = new();

        public long Duration { get; set; }

        public void Clear() => Frame.Clear();

        public void Dispose() => Frame.Dispose();
    }
}
