using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Guidance;

/// <summary>Compares thumbnails of a second stream with one of the main stream, to find which part of it they show.</summary>
internal sealed class ViewSearch
{
    private const int Columns = 96;
    private const int Rows = 56;

    /// <summary>A larger squared difference counts as this much, since a clock or a hole may be in one picture only.</summary>
    private const float Outlier = 200;

    /// <summary>A view that no scaler would choose by itself must fit this much better.</summary>
    private const float ClearlyBetter = 0.7f;

    private readonly Resampler shrinker = new();
    private readonly Resampler warper = new();
    private readonly Grid<float> main = new();
    private readonly Grid<float> viewed = new();
    private (Range Columns, Range Rows) inside;
    private float aspect;

    /// <summary>Of the main picture's samples in the view that was last compared.</summary>
    public float Variance { get; private set; }

    public static void MakeThumbnail(Plane luma, Resampler resampler, Grid<float> thumbnail)
    {
        thumbnail.Resize(Columns, Rows);
        resampler.Resample(luma, View.Whole, thumbnail);
    }

    public void SetMain(Plane luma)
    {
        main.Resize(Math.Min(2 * Columns, luma.Width), Math.Min(2 * Rows, luma.Height));
        shrinker.Resample(luma, View.Whole, main);
        aspect = (float)luma.Width / luma.Height;
    }

    /// <summary>How cameras fit one picture into another shape: 0 stretches it, 1 crops it, and 2 pads it.</summary>
    public View Usual(int way, float subAspect) => (way, subAspect / aspect) switch
    {
        (0, _) => View.Whole,
        (1, < 1 and var ratio) => View.Centred(ratio, 1),
        (2, >= 1 and var ratio) => View.Centred(ratio, 1),
        (_, var ratio) => View.Centred(1, 1 / ratio),
    };

    /// <summary>Sets the view that <see cref="Mismatch"/> compares with.</summary>
    public void Look(View view)
    {
        viewed.Resize(Columns, Rows);
        warper.Resample(main, view, viewed);
        inside = view.Inside(Columns, Rows);
    }

    /// <summary>The mean squared difference that remains after a gain and an offset.</summary>
    public float Mismatch(Grid<float> thumbnail)
    {
        ToneFit fit = default;
        for (int y = inside.Rows.Start.Value; y < inside.Rows.End.Value; y += 2)
        {
            fit.Add(thumbnail.Row(y)[inside.Columns], viewed.Row(y)[inside.Columns]);
        }

        (float gain, float offset) = fit.Solve();
        float sum = 0, count = 0;
        for (int y = inside.Rows.Start.Value; y < inside.Rows.End.Value; y++)
        {
            ReadOnlySpan<float> theirs = thumbnail.Row(y)[inside.Columns], ours = viewed.Row(y)[inside.Columns];
            for (int x = 0; x < ours.Length; x++)
            {
                float difference = (gain * theirs[x]) + offset - ours[x];
                sum += float.MinNative(difference * difference, Outlier);
            }

            count += ours.Length;
        }

        Variance = fit.Variance;
        return 4 * count < Columns * Rows ? Outlier : sum / count;
    }

    /// <summary>Looks for a crop that fits clearly better than <paramref name="start"/>.</summary>
    public (View View, float Mismatch) Refine(View start, Grid<float> thumbnail)
    {
        (View View, float Mismatch) first = (start, Try(start)), best = first;
        for (float zoom = 0.6f; zoom < 1.3f; zoom += 0.05f)
        {
            Consider(View.Centred(zoom * start.Width, zoom * start.Height));
        }

        for ((float step, int moves) = (0.04f, 0); step > 0.0003f && moves < 40; moves++)
        {
            View from = best.View;
            for (float sign = -1; sign <= 1; sign += 2)
            {
                float move = sign * step;
                Consider(best.View with { Left = best.View.Left + move });
                Consider(best.View with { Top = best.View.Top + move });
                Consider(best.View with { Left = best.View.Left - move, Width = best.View.Width + (2 * move) });
                Consider(best.View with { Top = best.View.Top - move, Height = best.View.Height + (2 * move) });
            }

            step /= best.View == from ? 2 : 1;
        }

        return best.Mismatch < ClearlyBetter * first.Mismatch ? best : first;

        void Consider(View view)
        {
            float mismatch = view is { Width: > 0.4f and < 2.5f, Height: > 0.4f and < 2.5f } ? Try(view) : float.MaxValue;
            best = mismatch < best.Mismatch ? (view, mismatch) : best;
        }

        float Try(View view)
        {
            Look(view);
            return Mismatch(thumbnail);
        }
    }
}
