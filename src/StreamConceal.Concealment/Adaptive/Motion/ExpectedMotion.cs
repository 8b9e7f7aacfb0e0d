using System.Numerics;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>The motion that the pictures before and after lead us to expect, before anything received is looked at.</summary>
internal sealed class ExpectedMotion
{
    /// <summary>
    /// Motion known from one side only shrinks by this for each frame, so a long outage ends in a held picture.
    /// </summary>
    private const float Fade = 0.92f;

    /// <summary>Filled-in earlier motion still outweighs later motion that is missing altogether.</summary>
    private const float LeastTrust = 0.15f;

    /// <summary>A B-frame's vectors span the very time in question, but are coarse; the earlier ones steady them.</summary>
    private const float MostLaterShare = 0.9f;

    private readonly CompletedField earlier = new();
    private readonly CompletedField later = new();

    public Grid<Vector2> Vectors { get; } = new();

    /// <summary>How far the motion before and after differ: the more, the less either says.</summary>
    public Grid<Vector2> Swing { get; } = new();

    public bool IsKnown { get; private set; }

    public void Derive(Scene scene, MotionHint? before, MotionHint? after)
    {
        Vectors.Resize(2 * scene.Columns, 2 * scene.Rows);
        Swing.Resize(Vectors.Columns, Vectors.Rows);
        float now = ((scene.Next?.Distance ?? 0) - (scene.Previous?.Distance ?? 0)) / 2f;
        float? since = before is { } first && earlier.Complete(first.Field) ? now - first.MeasuredAt : null;
        float? until = after is { } second && later.Complete(second.Field) ? second.MeasuredAt - now : null;
        IsKnown = since is not null || until is not null;
        if (since is float past && until is float future)
        {
            Interpolate(Math.Clamp(past / Math.Max(0.5f, past + future), 0, MostLaterShare), Faded(past));
            return;
        }

        Swing.Cells.Clear();
        Vectors.Cells.Clear();
        if ((since ?? until) is float distance)
        {
            ReadOnlySpan<Vector2> known = (since is null ? later : earlier).Vectors.Cells;
            Span<Vector2> vectors = Vectors.Cells;
            float fade = Faded(distance);
            for (int i = 0; i < vectors.Length; i++)
            {
                vectors[i] = known[i] * fade;
            }
        }
    }

    private static float Faded(float frames) => MathF.Pow(Fade, MathF.Sqrt(Math.Abs(frames)));

    private void Interpolate(float laterShare, float fade)
    {
        for (int y = 0; y < Vectors.Rows; y++)
        {
            ReadOnlySpan<Vector2> before = earlier.Vectors.Row(y), after = later.Vectors.Row(y);
            ReadOnlySpan<float> knownBefore = earlier.Known.Row(y / 2), knownAfter = later.Known.Row(y / 2);
            Span<Vector2> vectors = Vectors.Row(y), swings = Swing.Row(y);
            for (int x = 0; x < vectors.Length; x++)
            {
                float known = knownAfter[x / 2];
                float weight = laterShare * known;
                float share = weight / (weight + ((1 - laterShare) * float.MaxNative(LeastTrust, knownBefore[x / 2])));
                vectors[x] = Vector2.Lerp(before[x], after[x], share) * float.Lerp(fade, 1, known);
                swings[x] = Vector2.Abs(after[x] - before[x]) * known;
            }
        }
    }
}
