using System.Numerics;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Background;

/// <summary>How well a block of the <see cref="BackgroundModel"/> is known.</summary>
/// <param name="Votes">The later looks that agreed with it, less those that did not. Negative before the first.</param>
/// <param name="Age">The looks since one last showed it.</param>
internal readonly record struct Confidence(int Votes, int Age)
{
    /// <summary>How many disagreeing looks it takes at most to replace a block.</summary>
    public const int MostVotes = 6;

    public const int MostAge = 24;

    public bool IsSeen => Votes >= 0;
}

/// <summary>What a fixed camera sees when nothing is in the way, remembered from undamaged blocks at rest.</summary>
internal sealed class BackgroundModel
{
    /// <summary>A block with less drift counts as undamaged.</summary>
    private const float Slight = 10;

    /// <summary>Two blocks with a lower mean squared difference show the same thing.</summary>
    private const float Alike = 70;

    /// <summary>With a lower one, they agree even in the detail.</summary>
    private const float Exact = 4;

    /// <summary>The squared length of a vector that noise can account for.</summary>
    private const float Still = 0.5f;

    private readonly Grid<Vector2> differences = new();
    private Picture? forgotten;

    /// <summary>Null before the first look.</summary>
    public Picture? Samples { get; private set; }

    /// <summary>For each 8×8 block.</summary>
    public Grid<Confidence> Confidences { get; } = new();

    /// <summary>The share of blocks that the latest look has confirmed in detail. A camera that creeps has few.</summary>
    public float Fidelity { get; private set; }

    /// <summary>Lets go of a background that was learnt from pictures of another size.</summary>
    public void ForgetUnlessOfSize(Picture picture)
    {
        if (Samples is { } known && !known.HasSizeOf(picture))
        {
            Samples = null;
            Confidences.Resize(0, 0);
        }
    }

    /// <summary>Goes back to before the first look, but keeps its memory for the next.</summary>
    public void Forget() => (forgotten, Samples) = (Samples ?? forgotten, null);

    /// <summary>Makes every block of a background for pictures of this size unseen.</summary>
    public void Reset(Picture picture)
    {
        ForgetUnlessOfSize(picture);
        if (forgotten is { } spare && spare.HasSizeOf(picture))
        {
            spare.Luma.Samples.Span.Clear();
            spare.Cb.Samples.Span.Clear();
            spare.Cr.Samples.Span.Clear();
            Samples = spare;
        }

        (Samples, forgotten) = (Samples ?? Picture.Allocate(picture.Width, picture.Height), null);
        Confidences.Resize(picture.Width / Cell.Size, picture.Height / Cell.Size);
        Confidences.Cells.Fill(new Confidence(Votes: -1, Age: 0));
        Fidelity = 0;
    }

    /// <summary>Looks at a picture. Each undamaged block at rest votes for or against what is remembered in its place.</summary>
    /// <param name="picture">Of whole macroblocks.</param>
    /// <param name="drift">Of that picture.</param>
    /// <param name="motion">Of its blocks, or of those of the picture after it, since a keyframe has none.</param>
    public void Learn(Picture picture, DriftMap drift, ReadOnlySpan<Vector2> motion)
    {
        if (Samples is null)
        {
            Reset(picture);
        }

        int confirmed = 0;
        BytePlanes seen = new(picture), remembered = new(Samples.GetValueOrDefault());
        differences.Resize(Confidences.Columns, 1);
        for (int y = 0; y < Confidences.Rows; y++)
        {
            seen.Minus(remembered, y, differences.Cells);
            for (int x = 0; x < Confidences.Columns; x++)
            {
                ref Confidence confidence = ref Confidences[x, y];
                confidence = confidence with { Age = Math.Min(confidence.Age + 1, Confidence.MostAge) };
                bool moves = motion[(y * Confidences.Columns) + x].LengthSquared() > Still;
                if (!moves && drift[x, y] < Slight)
                {
                    confirmed += confidence.IsSeen && differences[x, 0].Y < Exact ? 1 : 0;
                    confidence = Vote(confidence, seen, remembered, x, y);
                }
            }
        }

        Fidelity = (float)confirmed / Confidences.Cells.Length;
    }

    private Confidence Vote(Confidence confidence, in BytePlanes seen, in BytePlanes remembered, int x, int y)
    {
        bool agrees = confidence.IsSeen && differences[x, 0].Y < Alike;
        if (!agrees && confidence.Votes > 0)
        {
            return confidence with { Votes = confidence.Votes - 1 };
        }

        // Most blocks were skipped by the encoder.
        if (!agrees || differences[x, 0].Y > 0)
        {
            seen.CopyTo(remembered, x, y);
        }

        return new Confidence(agrees ? Math.Min(confidence.Votes + 1, Confidence.MostVotes) : 0, Age: 0);
    }
}
