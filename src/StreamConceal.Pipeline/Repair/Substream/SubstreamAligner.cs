using StreamConceal.Concealment;
using StreamConceal.Concealment.Guidance;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair.Substream;

/// <summary>
/// Finds which of the second stream's frames shows each instant of the main one, and which part of it. Arrival gives a first
/// guess; the pictures decide. Each sampled main frame is judged twice: at once, and when later frames have come too.
/// </summary>
internal sealed class SubstreamAligner(List<SubstreamFrame> frames)
{
    /// <summary>An alignment is replaced by one with at most this share of its mismatch.</summary>
    private const float Better = 0.7f;

    /// <summary>
    /// Two pictures are of one scene if their mismatch is under this share of their variance, or is mere noise.
    /// </summary>
    private const float SameScene = 0.04f;
    private const float Noise = 4;

    /// <summary>The crop is searched for in this many samples after a change, and then in every 64th.</summary>
    private const int SamplesToSettle = 3;

    private readonly ViewSearch search = new();
    private (long Timestamp, TimeSpan ArrivedAt)? sample;
    private float usualMismatch;
    private int samples;

    /// <summary>What to add to a main timestamp to get the second stream's; null while the pictures do not match.</summary>
    public long? Offset { get; private set; }

    public View View { get; private set; } = View.Whole;

    /// <summary>Whether the alignment is young or missing, so that samples should come often.</summary>
    public bool IsSettling => samples < 4 * SamplesToSettle;

    public void Forget() => (Offset, sample, samples) = (null, null, 0);

    /// <summary>The frame of this instant of the main stream, within <paramref name="slack"/> ticks.</summary>
    public SubstreamFrame? At(long timestamp, long slack)
    {
        SubstreamFrame? nearest = null;
        foreach (SubstreamFrame frame in frames)
        {
            if (Math.Abs(frame.Timestamp - timestamp - Offset ?? long.MaxValue) is var distance && distance <= slack)
            {
                (nearest, slack) = (frame, distance);
            }
        }

        return nearest;
    }

    /// <summary>Takes a main frame without holes. Returns whether the alignment has changed.</summary>
    public bool Sample(Plane luma, in FrameFacts facts, long slack, bool disagrees)
    {
        // Under a pan, a wrong time with a shifted crop fits the thumbnails well enough to stay, so the search starts again.
        if (disagrees && samples >= SamplesToSettle)
        {
            (Offset, View, samples) = (null, View.Whole, 0);
        }

        bool hasChanged = Judge(slack);
        search.SetMain(luma);
        sample = (facts.Timestamp, facts.ArrivedAt);
        return Offset is null ? Judge(slack) || hasChanged : hasChanged;
    }

    private bool Judge(long slack)
    {
        if (sample is not var (timestamp, arrivedAt) || frames.Count == 0)
        {
            return false;
        }

        search.Look(View);
        float present = At(timestamp, slack) is { } partner ? search.Mismatch(partner.Thumbnail) : usualMismatch;
        bool searchesView = Offset is null || present > 4 * usualMismatch
            ? samples < SamplesToSettle || samples % 4 == 0
            : samples < SamplesToSettle || samples % 64 == 0;
        (SubstreamFrame Frame, View View, float Mismatch) best = (frames[0], View, float.MaxValue);
        Picture picture = frames[^1].Samples.Picture;
        for (int way = -1; way < (searchesView ? 3 : 0); way++)
        {
            View view = way < 0 ? View : search.Usual(way, (float)picture.Width / picture.Height);
            search.Look(view);
            for (int index = 0; index < frames.Count && (way < 0 || view != View); index++)
            {
                // In a still scene all fit alike, and the one that arrived with it is the likeliest.
                SubstreamFrame frame = frames[index];
                double apart = Offset is { } offset
                    ? Math.Abs(frame.Timestamp - timestamp - offset) / (double)AccessUnit.ClockRate
                    : (frame.ArrivedAt - arrivedAt).Duration().TotalSeconds;
                float mismatch = apart > 0.15 && Offset is not null && !searchesView
                    ? float.MaxValue
                    : search.Mismatch(frame.Thumbnail) * (1 + (float)Math.Min(2 * apart, 0.3));
                best = mismatch < best.Mismatch ? (frame, view, mismatch) : best;
            }
        }

        (best.View, best.Mismatch) = searchesView && best.Mismatch > Noise / 4
            ? search.Refine(best.View, best.Frame.Thumbnail)
            : (best.View, best.Mismatch);
        bool matches = best.Mismatch < Noise + (SameScene * search.Variance);
        bool replaces = matches && (Offset is null || best.Mismatch < Better * present);
        bool hasChanged = replaces
            && (best.View != View || !(Math.Abs(best.Frame.Timestamp - timestamp - Offset ?? long.MaxValue) <= slack));
        (Offset, View) = replaces ? (best.Frame.Timestamp - timestamp, best.View) : (Offset, View);
        usualMismatch = replaces ? best.Mismatch : float.Lerp(usualMismatch, Math.Min(present, 2 * usualMismatch), 0.3f);
        samples = hasChanged ? 1 : samples + 1;
        return hasChanged;
    }
}
