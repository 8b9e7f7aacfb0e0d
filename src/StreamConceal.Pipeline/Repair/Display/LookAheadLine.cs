using System.Diagnostics;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Adaptive.Drift;
using StreamConceal.Pipeline.Repair.Pictures;

namespace StreamConceal.Pipeline.Repair.Display;

/// <summary>
/// The last stop before the outputs. With look-ahead it delays frames by a fixed number, and corrects them with what
/// the later ones reveal; without, it only crops them.
/// </summary>
internal sealed class LookAheadLine(IFrameSink sink, int length, int threads) : IDisposable
{
    /// <summary>A walk back costs time for every frame in the line, so one walk settles this share of them.</summary>
    private const int SettledByAWalk = 4;

    private readonly VideoFrame cropped = new();
    private readonly List<Entry> line = [];
    private readonly Stack<Entry> spare = [];
    private Hindsight? hindsight;
    private int settled;

    /// <summary>Adds a frame. Its motion and drift are those of <paramref name="source"/>, or are taken to be.</summary>
    public void Add(VideoFrame coded, DamageMap damage, in FrameFacts facts, TrackedPicture source)
    {
        if (length == 0)
        {
            Send(coded, damage, facts);
            return;
        }

        Entry entry = spare.TryPop(out Entry? reused) ? reused : new Entry();
        entry.Set(coded, damage, facts, source);
        line.Add(entry);
        if (line.Count > length)
        {
            SendOldest(1 + (length / SettledByAWalk));
        }
    }

    public void Finish()
    {
        while (line.Count > 0)
        {
            SendOldest(line.Count);
        }
    }

    public void Dispose()
    {
        cropped.Dispose();
        hindsight?.Dispose();
        foreach (Entry entry in line.Concat(spare))
        {
            entry.Dispose();
        }
    }

    private void SendOldest(int toSettle)
    {
        if (settled == 0)
        {
            WalkBack(settled = toSettle);
        }

        Entry oldest = line[0];
        line.RemoveAt(0);
        spare.Push(oldest);
        settled--;
        Send(oldest.Corrected.IsEmpty ? oldest.Frame : oldest.Corrected, oldest.Damage, oldest.Facts);
        oldest.Frame.Clear();
        oldest.Corrected.Clear();
    }

    private void WalkBack(int toSettle)
    {
        // Nothing is carried back past a clean frame.
        int start = line.FindIndex(toSettle - 1, static entry => entry.Drift.IsClean);
        long started = Stopwatch.GetTimestamp();
        hindsight ??= new Hindsight(threads);
        hindsight.Forget();
        for (int i = (start < 0 ? line.Count - 1 : start) - 1; i >= 0; i--)
        {
            if (!line[i].Frame.IsYuv420 || !line[i + 1].Frame.IsYuv420)
            {
                hindsight.Forget();
                continue;
            }

            hindsight.StepBack(line[i].Sight, line[i + 1].Sight);
            if (i < toSettle && hindsight.HasFound)
            {
                line[i].Corrected.CopyFrom(line[i].Frame);
                hindsight.Correct(line[i].Corrected.Picture);
            }
        }

        line[0].Facts =
            line[0].Facts with { ConcealmentTime = line[0].Facts.ConcealmentTime + Stopwatch.GetElapsedTime(started) };
    }

    private void Send(VideoFrame coded, DamageMap damage, in FrameFacts facts)
    {
        cropped.ShareCropped(coded);
        sink.OnFrame(cropped, damage, facts);
        cropped.Clear();
    }

    private sealed class Entry : IDisposable
    {
        private MotionField? motion;

        public VideoFrame Frame { get; } = new();

        public VideoFrame Corrected { get; } = new();

        public DamageMap Damage { get; private set; } = new(1, 1);

        public DriftMap Drift { get; } = new();

        public FrameFacts Facts { get; set; }

        public Sight Sight => new(Frame.Picture, Damage, motion!, Drift);

        public void Set(VideoFrame coded, DamageMap damage, in FrameFacts facts, TrackedPicture source)
        {
            if (motion is null || !motion.Fits(damage))
            {
                Damage = new DamageMap(damage.Columns, damage.Rows);
                motion = new MotionField(damage);
            }

            Frame.Share(coded);
            Facts = facts;
            damage.Lost.CopyTo(Damage.Lost);
            Drift.CopyFrom(source.Drift);
            source.Motion.Read(source.Decoded, source.Damage).Vectors.CopyTo(motion.Vectors);
        }

        public void Dispose()
        {
            Frame.Dispose();
            Corrected.Dispose();
        }
    }
}
