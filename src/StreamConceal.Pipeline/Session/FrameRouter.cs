using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Session;

/// <summary>Takes each repaired frame: holds the picture if asked, feeds outputs, taps and report, and keeps totals.</summary>
internal sealed class FrameRouter(IMediaSource source, OutputSet outputs, FrameTaps taps, TimeProvider time)
    : IFrameSink, IDisposable
{
    private readonly Lock gate = new();
    private readonly VideoFrame lastGood = new();
    private DamageMap? noDamage;
    private FrameTotals totals;
    private long? firstTimestamp;

    public double? HoldAbove { get; init; }

    public ReportWriter? Report { get; init; }

    public EventWriter? Events { get; init; }

    public Pacer? Pacer { get; init; }

    /// <summary>Is called after each frame once no output is left.</summary>
    public Action? OutputsFailed { get; init; }

    /// <summary>Is told each live frame's delay since its last packet, on the repair thread.</summary>
    public Action<TimeSpan>? DelayMeasured { get; init; }

    public TimeSpan BusyTime { get; private set; }

    public bool NeedsSamples => HoldAbove is not null || outputs.NeedsSamples || taps.NeedsSamples;

    public FrameTotals Totals
    {
        get
        {
            lock (gate)
            {
                return totals;
            }
        }
    }

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
        long start = time.GetTimestamp();
        TimeSpan delay = source.Now - facts.ArrivedAt;
        bool isHeld = facts.TaintedShare > HoldAbove && !lastGood.IsEmpty;
        if (facts.TaintedShare <= HoldAbove)
        {
            lastGood.Share(frame);
        }

        Pacer?.WaitFor(facts.Timestamp);
        outputs.OnFrame(isHeld ? lastGood : frame, facts, isHeld);
        taps.OnFrame(isHeld ? lastGood : frame, isHeld ? NoDamage() : concealed, facts);
        Report?.AddFrame(facts, isHeld, source.IsLive ? delay : null);
        Events?.AddFrame(facts, concealed, isHeld, source.IsLive ? delay : null);
        Count(frame, facts, isHeld, delay);
        DelayMeasured?.Invoke(delay);
        if (outputs.AllHaveFailed || (Events?.IsClosed == true && !outputs.DeliversAnything))
        {
            OutputsFailed?.Invoke();
        }

        BusyTime += time.GetElapsedTime(start);
    }

    public void Dispose() => lastGood.Dispose();

    private DamageMap NoDamage() =>
        noDamage?.Columns == DamageMap.BlocksIn(lastGood.Width) && noDamage.Rows == DamageMap.BlocksIn(lastGood.Height)
            ? noDamage
            : noDamage = DamageMap.ForPicture(lastGood.Width, lastGood.Height);

    private void Count(VideoFrame frame, in FrameFacts facts, bool isHeld, TimeSpan delay)
    {
        firstTimestamp ??= facts.Timestamp;
        lock (gate)
        {
            totals.Count++;
            totals.Damaged += facts.MacroblocksConcealed > 0 ? 1 : 0;
            totals.Lost += facts.UnitIndex < 0 ? 1 : 0;
            totals.Undecoded += facts.IsUndecoded ? 1 : 0;
            totals.FromSubstream += facts.UsesSubstream ? 1 : 0;
            totals.Held += isHeld ? 1 : 0;
            totals.Forwarded = outputs.FramesForwarded;
            totals.Macroblocks += facts.Macroblocks;
            totals.MacroblocksConcealed += facts.MacroblocksConcealed;
            totals.ConcealmentTime += facts.ConcealmentTime;
            totals.Duration = MediaTime.ToTimeSpan(facts.Timestamp + facts.Duration - firstTimestamp.Value);
            (totals.Width, totals.Height, totals.TaintedShare) = (frame.Width, frame.Height, facts.TaintedShare);
            (totals.Delay, totals.LatestAt) = (delay, time.GetUtcNow());
        }
    }
}
