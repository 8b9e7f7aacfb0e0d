using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>The motion that the pictures before and after lead us to expect, before anything received is looked at.</summary>
internal sealed class ExpectedMotion(Scene scene, TextureMap texture)
{
    /// <summary>
    /// Motion known from one side only loses this share for each frame, so a long outage ends in a held picture.
    /// </summary>
    private const float Fade = 0.04f;

    /// <summary>Motion known from one side only is taken to swing by this share of itself.</summary>
    private const float UnseenSwing = 0.35f;

    /// <summary>Filled-in earlier motion still counts this much beside later motion that is known.</summary>
    private const float LeastTrust = 0.25f;

    /// <summary>A B-frame's vectors span the very time in question, but are coarse; the earlier ones steady them.</summary>
    private const float LeastEarlierShare = 0.2f;

    private readonly CompletedField earlier = new();
    private readonly CompletedField later = new();
    private readonly ChangeFit trend = new();

    public Grid<Vector2> Vectors { get; } = new();

    /// <summary>How far the motion before and after differ: the more, the less either says.</summary>
    public Grid<Vector2> Swing { get; } = new();

    public bool IsKnown { get; private set; }

    /// <summary>The motion before, with its gaps filled; null if there is none.</summary>
    public Grid<Vector2>? Earlier { get; private set; }

    public void Derive(MotionHint? before, MotionHint? after)
    {
        Vectors.Resize(2 * scene.Columns, 2 * scene.Rows);
        Swing.Resize(Vectors.Columns, Vectors.Rows);
        float now = ((scene.Next?.Distance ?? 0) - (scene.Previous?.Distance ?? 0)) / 2f;
        float? since = before is { } first && Complete(earlier, first) ? now - first.MeasuredAt : null;
        float? until = after is { } second && Complete(later, second) ? second.MeasuredAt - now : null;
        IsKnown = since is not null || until is not null;
        Earlier = since is null ? null : earlier.Vectors;
        if (since is float past && until is float future)
        {
            trend.Fit(earlier.Vectors, after!.Value.Field.Vectors, texture, after.Value.Time + scene.Distance);
            float laterShare = Math.Clamp(past / Math.Max(0.5f, past + future), 0, 1 - LeastEarlierShare);
            bool areAdjacent = scene.Distance == 1 && after.Value.Time == 1;
            (int, int) times = areAdjacent ? (before!.Value.Time, 1) : default;
            Interpolate(laterShare, Faded(past), times, isSpanned: after.Value.Time < 0);
            return;
        }

        Swing.Cells.Clear();
        Vectors.Cells.Clear();
        if ((since ?? until) is float distance)
        {
            ReadOnlySpan<Vector2> known = (since is null ? later : earlier).Vectors.Cells;
            Span<Vector2> vectors = Vectors.Cells, swings = Swing.Cells;
            float fade = Faded(distance);
            for (int i = 0; i < vectors.Length; i++)
            {
                vectors[i] = known[i] * fade;
                swings[i] = Vector2.Abs(known[i]) * UnseenSwing;
            }
        }
    }

    private static float Faded(float frames) => MathF.Pow(1 - Fade, MathF.Sqrt(Math.Abs(frames)));

    private bool Complete(CompletedField field, MotionHint hint) =>
        field.Complete(hint.Field, texture, hint.Time + scene.Distance);

    /// <param name="laterShare">By time alone.</param>
    /// <param name="fade">Of the earlier motion, where there is no later one.</param>
    /// <param name="times">Each block takes the vectors from where it lies then, not from its own place.</param>
    /// <param name="isSpanned">Whether the later motion is a B-frame's, whose change of the whole then counts in full.</param>
    private void Interpolate(float laterShare, float fade, (int Earlier, int Later) times, bool isSpanned)
    {
        for (int y = 0; y < Vectors.Rows; y++)
        {
            ReadOnlySpan<Vector2> earlierHere = earlier.Vectors.Row(y), laterHere = later.Vectors.Row(y);
            ReadOnlySpan<float> knownBefore = earlier.Known.Row(y / 2), knownAfter = later.Known.Row(y / 2);
            Span<Vector2> vectors = Vectors.Row(y), swings = Swing.Row(y);
            for (int x = 0; x < vectors.Length; x++)
            {
                float known = knownAfter[x / 2];
                float share = laterShare / (laterShare + ((1 - laterShare) * float.MaxNative(LeastTrust, knownBefore[x / 2])));
                Vector2 velocity = -Vector2.Lerp(earlierHere[x], laterHere[x], known / 2);
                Vector2 before = earlier.Vectors.Moved(x, y, velocity * times.Earlier);
                Vector2 after = later.Vectors.Moved(x, y, velocity * times.Later);
                Vector2 between = Vector2.Lerp(isSpanned ? before + trend[x, y] : before, after, share);

                // Where the later motion is missing, it is taken to have changed as in the rest of the picture.
                vectors[x] = known == 1 ? between : Vector2.Lerp((before * fade) + (trend[x, y] * laterShare), between, known);
                swings[x] = Vector2.Abs(after - before) * known;
            }
        }
    }
}
