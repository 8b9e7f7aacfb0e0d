using System.Diagnostics;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Codecs.Pictures;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair.Decoding;
using StreamConceal.Pipeline.Repair.Substream;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Presentation;

/// <summary>
/// Hands the samples for each slot to the outputs. It interpolates the lost frames that nothing is predicted from, and after
/// a rewind it passes over the slots that the outputs have had.
/// </summary>
internal sealed class FrameRenderer(IFrameSink sink, RepairSettings settings, SubstreamGuide? substream)
    : IFrameRenderer<StoredPicture>, IDisposable
{
    private readonly LookAheadLine line = new(sink, settings);
    private readonly VideoFrame own = new();
    private readonly VideoFrame narrow = new();
    private Concealer? interpolator;
    private byte[] wholeTaint = [];
    private DamageMap whole = new(1, 1);
    private long? sentBeforeRewind;

    public ConcealmentPreset Preset
    {
        get => line.Preset;
        set => line.Preset = value;
    }

    public void Show(StoredPicture picture, in FrameFacts facts)
    {
        if (!own.IsEmpty && !own.HasLayoutOf(picture.Frame))
        {
            // The next loss, which would replace it, may never come.
            own.Clear();
        }

        if (!WasSent(facts))
        {
            line.Add(SamplesOf(picture), picture.Damage, facts, picture);
        }
    }

    public void Draw(StoredPicture? beforePrevious, StoredPicture previous, StoredPicture? next, in FrameFacts facts)
    {
        if (WasSent(facts))
        {
            return;
        }

        if (previous.Facts.IsUndecoded && next is not null)
        {
            // A lost picture that leads a keyframe, before which nothing was decoded.
            (beforePrevious, previous, next) = (null, next, null);
        }

        long started = Stopwatch.GetTimestamp();
        if (whole.Columns != previous.Damage.Columns || whole.Rows != previous.Damage.Rows || !whole.Lost[0])
        {
            whole = new DamageMap(previous.Damage.Columns, previous.Damage.Rows);
            whole.Lost.Fill(true);
            wholeTaint = [.. Enumerable.Repeat(byte.MaxValue, whole.Lost.Length)];
        }

        FrameTiming timing = new() { Interval = facts.Duration };
        bool interpolates = settings.Method == RepairMethod.Adaptive && previous.IsConcealable && Fits(next, previous);
        if (interpolates)
        {
            Interpolate(new(Fits(beforePrevious, previous) ? beforePrevious : null, previous, next), facts.Timestamp, timing);
        }
        else if (substream is not null)
        {
            own.CopyFrom(previous.Frame);
        }

        FrameFacts drawn = facts with { TaintLevels = wholeTaint };
        drawn =
            drawn with { UsesSubstream = substream?.Follow(own, lost: null, drawn, timing, isRepeated: !interpolates) == true };
        VideoFrame samples = interpolates || drawn.UsesSubstream ? own : SamplesOf(previous);
        line.Add(samples, whole, drawn with { ConcealmentTime = Stopwatch.GetElapsedTime(started) }, previous);
    }

    /// <summary>The slots after <paramref name="playedUntil"/> will be played again. Those still held are replaced.</summary>
    public void Rewind(long? playedUntil)
    {
        line.Withdraw(playedUntil ?? long.MinValue);
        sentBeforeRewind = line.SentUntil;
    }

    public void Finish() => line.Finish();

    public void Dispose()
    {
        line.Dispose();
        own.Dispose();
        narrow.Dispose();
        interpolator?.Dispose();
    }

    private static bool Fits(StoredPicture? other, StoredPicture picture) => other?.Frame.HasLayoutOf(picture.Frame) == true;

    private void Interpolate(in Neighbours around, long timestamp, in FrameTiming timing)
    {
        interpolator ??= new Concealer(Preset, settings.ThreadsToUse);
        interpolator.Preset = Preset;
        own.ShapeLike(around.Previous!.Frame);
        ConcealmentContext context = around.SamplesAndMotion(timestamp, timing);
        if (own.IsYuv420)
        {
            interpolator.Conceal(own.Picture, whole, context with { Guide = substream?.MotionFor(own, timestamp, timing) });
            return;
        }

        narrow.NarrowFrom(around.Previous.Frame);
        interpolator.Conceal(narrow.Picture, whole, context);
        own.FillHoles(narrow, whole);
    }

    /// <summary>The time of a lost frame was a guess, so the real one may lie a little after it.</summary>
    private bool WasSent(in FrameFacts facts) => facts.Timestamp <= sentBeforeRewind + (facts.Duration / 4);

    /// <summary>Outputs keep what they are shown, so they get a copy of a frame that will be concealed again.</summary>
    private VideoFrame SamplesOf(StoredPicture picture)
    {
        if (picture.State == ConcealmentState.Final)
        {
            return picture.Frame;
        }

        own.CopyFrom(picture.Frame);
        return own;
    }
}
