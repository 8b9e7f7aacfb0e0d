using System.Diagnostics;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Backward;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Pipeline.Repair.Decoding;

namespace StreamConceal.Pipeline.Repair.Presentation;

/// <summary>
/// The last stop before the outputs. With look-ahead it delays frames by a fixed number, so that late packets can still
/// replace them and, under the best preset, later frames can correct them. Without, it only crops them.
/// </summary>
internal sealed class LookAheadLine(IFrameSink sink, RepairSettings settings) : IDisposable
{
    /// <summary>The first frame of look-ahead is spent waiting for the preview.</summary>
    private readonly int length = Math.Max(0, settings.LookAhead - 1);
    private readonly VideoFrame cropped = new();
    private readonly VideoFrame corrected = new();
    private readonly List<HeldFrame> line = [];
    private readonly Queue<HeldFrame> sent = [];
    private readonly Stack<HeldFrame> spare = [];
    private BackwardCorrector? corrector;
    private bool suitsCorrection = settings.Method == RepairMethod.Adaptive;

    public ConcealmentPreset Preset { get; set; } = settings.Preset;

    /// <summary>The timestamp of the latest frame that has gone to the outputs.</summary>
    public long? SentUntil { get; private set; }

    /// <summary>Adds a frame. Its motion and drift are those of <paramref name="source"/>, or are taken to be.</summary>
    public void Add(VideoFrame coded, DamageMap damage, in FrameFacts facts, StoredPicture source)
    {
        if (length == 0 && line.Count == 0 && (facts.EndsGroup || !settings.IsForwarded))
        {
            Send(coded, damage, facts);
            return;
        }

        HeldFrame held = spare.TryPop(out HeldFrame? reused) ? reused : new HeldFrame();
        held.Set(coded, damage, facts, source);
        line.Add(held);
        suitsCorrection &= facts.Type != 'B' || source.ReorderedBy <= BackwardCorrector.MostBFrames;
        if (length > 0 && Preset == ConcealmentPreset.Best && suitsCorrection && coded.IsYuv420)
        {
            long started = Stopwatch.GetTimestamp();
            corrector ??= new BackwardCorrector(
                settings.Training?.Model ?? BackwardNetworks.Trained, settings.Training?.Hook, settings.ThreadsToUse);
            corrector.Add(held.AnnotatedPicture, held.Role);
            Charge(held, started);
        }
        else
        {
            corrector?.Clear();
        }

        for (int group = OldestGroup(); group > 0 && line.Count - group >= length; group = OldestGroup())
        {
            for (; group > 0; group--)
            {
                SendOldest(isEnding: false);
            }
        }
    }

    /// <summary>Forgets the frames after <paramref name="timestamp"/> that are still held; they will be added again.</summary>
    public void Withdraw(long timestamp)
    {
        for (; line.Count > 0 && line[^1].Facts.Timestamp > timestamp; line.RemoveAt(line.Count - 1))
        {
            line[^1].Frame.Clear();
            spare.Push(line[^1]);
            corrector?.Clear();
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
        corrected.Dispose();
        corrector?.Dispose();
        foreach (HeldFrame held in line.Concat(sent).Concat(spare))
        {
            held.Dispose();
        }
    }

    private static void Charge(HeldFrame held, long started) =>
        held.Facts = held.Facts with { ConcealmentTime = held.Facts.ConcealmentTime + Stopwatch.GetElapsedTime(started) };

    /// <summary>How many of the oldest frames must go together; zero until the last of them has come.</summary>
    private int OldestGroup() => !settings.IsForwarded || line.Count > length + FrameFacts.LongestGroup
        ? Math.Min(1, line.Count)
        : line.FindIndex(static held => held.Facts.EndsGroup) + 1;

    private void SendOldest(bool isEnding)
    {
        long started = Stopwatch.GetTimestamp();
        HeldFrame oldest = line[0];

        // The corrector knows only the frames since it last started afresh.
        VideoFrame best = corrector?.Waiting == line.Count ? Correct(corrector, oldest, isEnding) : oldest.Frame;
        Charge(oldest, started);
        line.RemoveAt(0);
        sent.Enqueue(oldest);
        Send(best, oldest.Damage, oldest.Facts);
        while (sent.Count > (corrector?.Remembered ?? 0))
        {
            sent.Peek().Frame.Clear();
            spare.Push(sent.Dequeue());
        }
    }

    private VideoFrame Correct(BackwardCorrector by, HeldFrame oldest, bool isEnding)
    {
        if (!by.IsOldestDamaged)
        {
            by.Take(target: default, isEnding);
            return oldest.Frame;
        }

        corrected.ShapeLike(oldest.Frame);
        by.Take(corrected.Picture, isEnding);
        return corrected;
    }

    private void Send(VideoFrame coded, DamageMap damage, in FrameFacts facts)
    {
        SentUntil = facts.Timestamp;
        cropped.ShareCropped(coded, settings.PictureSize);
        sink.OnFrame(cropped, damage, facts);
        cropped.Clear();
    }
}
