using System.Threading.Channels;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Pictures;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;

namespace StreamConceal.Pipeline.Embedding;

/// <summary>
/// Copies frames from the repair thread into a few managed ones, which an asynchronous reader takes and gives back.
/// </summary>
/// <param name="mayWait">Whether the input can wait for a slow reader; if not, frames are skipped.</param>
/// <param name="readerLeft">Ends such a wait.</param>
internal sealed class FrameChannel(Func<bool> mayWait, CancellationToken readerLeft) : IFrameSink, IDisposable
{
    private const int Capacity = 16;

    private readonly Channel<RepairedFrame> ready = Channel.CreateUnbounded<RepairedFrame>(new() { SingleReader = true });
    private readonly Stack<RepairedFrame> free = new(Enumerable.Range(0, Capacity).Select(_ => new RepairedFrame()));
    private readonly SemaphoreSlim vacancies = new(Capacity);
    private readonly Lazy<FrameScaler> scaler = new();
    private int skipped;

    public ChannelReader<RepairedFrame> Reader => ready.Reader;

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
        if (Rent() is not { } copy)
        {
            skipped++;
            return;
        }

        VideoFormat format = VideoFormat.Of(frame).ToYuv420();
        if ((copy.Picture.Width, copy.Picture.Height) != (format.Width, format.Height))
        {
            copy.Picture = Picture.Allocate(format.Width, format.Height);
        }

        if ((copy.Damage.Columns, copy.Damage.Rows) != (concealed.Columns, concealed.Rows))
        {
            copy.Damage = new DamageMap(concealed.Columns, concealed.Rows);
        }

        scaler.Value.Convert(frame, format).Picture.CopyTo(copy.Picture);
        concealed.Lost.CopyTo(copy.Damage.Lost);
        (copy.Timestamp, copy.IsFullRange) = (MediaTime.ToTimeSpan(facts.Timestamp), format.IsFullRange);
        (copy.TaintedShare, copy.PacketsLost, copy.FramesSkipped, skipped) = (facts.TaintedShare, facts.PacketsLost, skipped, 0);
        ready.Writer.TryWrite(copy);
    }

    public void Return(RepairedFrame frame)
    {
        lock (free)
        {
            free.Push(frame);
        }

        vacancies.Release();
    }

    public void Complete() => ready.Writer.Complete();

    public void Dispose()
    {
        vacancies.Dispose();
        if (scaler.IsValueCreated)
        {
            scaler.Value.Dispose();
        }
    }

    private RepairedFrame? Rent()
    {
        try
        {
            if (!vacancies.Wait(mayWait() ? Timeout.Infinite : 0, readerLeft))
            {
                return null;
            }
        }
        catch (OperationCanceledException)
        {
            return null;
        }

        lock (free)
        {
            return free.Pop();
        }
    }
}
