using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Writes Y4M on a thread of its own. Unless it <paramref name="mayWait"/>, a slow reader costs it frames.</summary>
internal sealed class RawOutput(Func<FileStream> open, OutputMonitor monitor, bool mayWait)
    : QueueWorker<RawOutput.Slot>("y4m output", mayWait ? 4 : 60)
{
    private FileStream? target;
    private Y4mWriter? writer;

    public void Send(VideoFrame frame, long duration)
    {
        if (HasFailed || Rent(mayWait) is not { } slot)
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
        writer ??= new Y4mWriter(Open(), FrameRate.FromInterval(slot.Duration));
        writer.Write(slot.Frame);
        monitor.CountFrame();
    }

    protected override void Finish() => target?.Flush();

    protected override void OnFailure(Exception failure) => monitor.Fail(failure);

    protected override void Release()
    {
        writer?.Dispose();
        target?.Dispose();
    }

    private FileStream Open()
    {
        target = open();
        Pipes.Widen(target.SafeFileHandle);
        return target;
    }

    internal sealed class Slot : IQueueSlot
    {
        public VideoFrame Frame { get; } = new();

        public long Duration { get; set; }

        public void Clear() => Frame.Clear();

        public void Dispose() => Frame.Dispose();
    }
}
