using System.Diagnostics;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Adaptive.Backtrace;
using StreamConceal.Concealment.Backward;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Pipeline.Repair.Decoding;

namespace StreamConceal.Pipeline.Repair.Presentation;

/// <summary>
/// The last stop before the outputs. With look-ahead it delays frames by a fixed number, and corrects copies of them: by
/// restoration under the best preset, and else by hindsight. Without, it only crops them.
/// </summary>
internal sealed class LookAheadLine(IFrameSink sink, RepairSettings settings) : IDisposable
{
    /// <summary>A walk back costs time for every frame in the line, so one walk settles this share of them.</summary>
    private const int SettledByAWalk = 4;

    /// <summary>The first frame of look-ahead is spent waiting for the preview.</summary>
    private readonly int length = Math.Max(0, settings.LookAhead - 1);
    private readonly VideoFrame cropped = new();
    private readonly VideoFrame restored = new();
    private readonly List<HeldFrame> line = [];
    private readonly Queue<HeldFrame> sent = [];
    private readonly Stack<HeldFrame> spare = [];
    private Hindsight? hindsight;
    private BackwardCorrector? restorer;
    private int settled;
    private int bFramesInARow;
    private bool suitsRestoration = settings.Method == RepairMethod.Adaptive;

    public ConcealmentPreset Preset { get; set; } = settings.Preset;

    /// <summary>The timestamp of the latest frame that has gone to the outputs.</summary>
    public long? SentUntil { get; private set; }

    /// <summary>Adds a frame. Its motion and drift are those of <paramref name="source"/>, or are taken to be.</summary>
    public void Add(VideoFrame coded, DamageMap damage, in FrameFacts facts, StoredPicture source)
    {
        if (length == 0)
        {
            Send(coded, damage, facts);
            return;
        }

        HeldFrame held = spare.TryPop(out HeldFrame? reused) ? reused : new HeldFrame();
        held.Set(coded, damage, facts, source);
        line.Add(held);
        bFramesInARow = facts.Type == 'B' ? bFramesInARow + 1 : 0;
        suitsRestoration &= bFramesInARow <= BackwardCorrector.MostBFrames;
        if (Preset == ConcealmentPreset.Best && suitsRestoration && coded.IsYuv420)
        {
            long started = Stopwatch.GetTimestamp();
            restorer ??= new BackwardCorrector(
                settings.Training?.Model ?? BackwardNetworks.Trained, settings.Training?.Hook, settings.ThreadsToUse);
            restorer.Add(held.AnnotatedPicture, held.Role);
            Charge(held, started);
        }
        else
        {
            restorer?.Clear();
        }

        if (line.Count > length)
        {
            SendOldest(isEnding: false);
        }
    }

    /// <summary>Forgets the frames after <paramref name="timestamp"/> that are still held; they will be added again.</summary>
    public void Withdraw(long timestamp)
    {
        for (; line.Count > 0 && line[^1].Facts.Timestamp > timestamp; line.RemoveAt(line.Count - 1))
        {
            line[^1].Frame.Clear();
            line[^1].Corrected.Clear();
            spare.Push(line[^1]);
            restorer?.Clear();
            settled = 0;
        }
    }

    public void Finish()
    {
        while (line.Count > 0)
        {
            SendOldest(isEnding: true);
        }
    }

    public void Dispose()
    {
        cropped.Dispose();
        restored.Dispose();
        hindsight?.Dispose();
        restorer?.Dispose();
        foreach (HeldFrame held in line.Concat(sent).Concat(spare))
        {
            held.Dispose();
        }
    }

    private static void Charge(HeldFrame held, long started) =>
        held.Facts = held.Facts with { ConcealmentTime = held.Facts.ConcealmentTime + Stopwatch.GetElapsedTime(started) };

    private void SendOldest(bool isEnding)
    {
        long started = Stopwatch.GetTimestamp();
        HeldFrame oldest = line[0];

        // The restorer knows only the frames since it last started afresh.
        VideoFrame best = restorer?.Waiting == line.Count ? Restore(restorer, oldest, isEnding) : Correct(oldest, isEnding);
        Charge(oldest, started);
        line.RemoveAt(0);
        sent.Enqueue(oldest);
        settled = Math.Max(0, settled - 1);
        Send(best, oldest.Damage, oldest.Facts);
        oldest.Corrected.Clear();
        while (sent.Count > (restorer?.Remembered ?? 0))
        {
            sent.Peek().Frame.Clear();
            spare.Push(sent.Dequeue());
        }
    }

    private VideoFrame Restore(BackwardCorrector by, HeldFrame oldest, bool isEnding)
    {
        if (!by.IsOldestDamaged)
        {
            by.Take(target: default, isEnding);
            return oldest.Frame;
        }

        restored.ShapeLike(oldest.Frame);
        by.Take(restored.Picture, isEnding);
        return restored;
    }

    private VideoFrame Correct(HeldFrame oldest, bool isEnding)
    {
        if (settled == 0)
        {
            WalkBack(settled = isEnding ? line.Count : 1 + (length / SettledByAWalk));
        }

        return oldest.Corrected.IsEmpty ? oldest.Frame : oldest.Corrected;
    }

    private void WalkBack(int toSettle)
    {
        // Nothing is carried back past a clean frame.
        int start = line.FindIndex(toSettle - 1, static held => held.Drift.IsClean);
        hindsight ??= new Hindsight(settings.ThreadsToUse);
        hindsight.Forget();
        for (int i = (start < 0 ? line.Count - 1 : start) - 1; i >= 0; i--)
        {
            if (!line[i].Frame.IsYuv420 || !line[i + 1].Frame.IsYuv420)
            {
                hindsight.Forget();
                continue;
            }

            hindsight.StepBack(line[i].AnnotatedPicture, line[i + 1].AnnotatedPicture);
            if (i < toSettle && hindsight.HasFound)
            {
                line[i].Corrected.CopyFrom(line[i].Frame);
                hindsight.Correct(line[i].Corrected.Picture);
            }
        }
    }

    private void Send(VideoFrame coded, DamageMap damage, in FrameFacts facts)
    {
        SentUntil = facts.Timestamp;
        cropped.ShareCropped(coded);
        sink.OnFrame(cropped, damage, facts);
        cropped.Clear();
    }
}
