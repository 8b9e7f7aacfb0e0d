using System.Numerics;
using StreamConceal.Concealment.Adaptive.Drift;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Adaptive.Healing;

/// <summary>How well a block of the <see cref="Background"/> is known.</summary>
/// <param name="Votes">The later looks that agreed with it, less those that did not. Negative before the first.</param>
/// <param name="Age">The looks since one last showed it.</param>
internal readonly record struct Standing(int Votes, int Age)
{
    /// <summary>How many disagreeing looks it takes at most to replace a block.</summary>
    public const int MostVotes = 6;

    public const int MostAge = 24;

    public bool IsSeen => Votes >= 0;
}

/// <summary>What a fixed camera sees when nothing is in the way, remembered from undamaged blocks at rest.</summary>
internal sealed class Background
{
    /// <summary>A block with less drift counts as undamaged.</summary>
    private const float Slight = 10;

    /// <summary>Two blocks with a lower mean squared difference show the same thing.</summary>
    private const float Alike = 70;

    /// <summary>The squared length of a vector that noise can account for.</summary>
    private const float Still = 0.5f;

    private readonly Grid<Vector2> differences = new();

    /// <summary>Null before the first look.</summary>
    public Picture? Samples { get; private set; }

    /// <summary>For each 8×8 block.</summary>
    public Grid<Standing> Standings { get; } = new();

    /// <summary>Lets go of a background that was learnt from pictures of another size.</summary>
    public void ForgetUnlessOfSize(Picture picture)
    {
        if (Samples is { } known && !known.HasSizeOf(picture))
        {
            Samples = null;
            Standings.Resize(0, 0);
        }
    }

    /// <summary>Looks at a picture. Each undamaged block at rest votes for or against what is remembered in its place.</summary>
    /// <param name="picture">Of whole macroblocks.</param>
    /// <param name="drift">Of that picture.</param>
    /// <param name="later">The motion of the picture after it, since a keyframe has none.</param>
    public void Learn(Picture picture, DriftMap drift, MotionField later)
    {
        if (Samples is not { } known)
        {
            Samples = known = Picture.Allocate(picture.Width, picture.Height);
            Standings.Resize(later.Columns, later.Rows);
            Standings.Cells.Fill(new Standing(Votes: -1, Age: 0));
        }

        BytePlanes seen = new(picture), remembered = new(known);
        differences.Resize(Standings.Columns, 1);
        for (int y = 0; y < Standings.Rows; y++)
        {
            seen.Minus(remembered, y, differences.Cells);
            for (int x = 0; x < Standings.Columns; x++)
            {
                ref Standing standing = ref Standings[x, y];
                standing = standing with { Age = Math.Min(standing.Age + 1, Standing.MostAge) };
                bool moves = later.Row(y)[x].LengthSquared() > Still;
                if (!moves && drift[x, y] < Slight)
                {
                    standing = Vote(standing, seen, remembered, x, y);
                }
            }
        }
    }

    private Standing Vote(Standing standing, in BytePlanes seen, in BytePlanes remembered, int x, int y)
    {
        bool agrees = standing.IsSeen && differences[x, 0].Y < Alike;
        if (!agrees && standing.Votes > 0)
        {
            return standing with { Votes = standing.Votes - 1 };
        }

        seen.CopyTo(remembered, x, y);
        return new Standing(agrees ? Math.Min(standing.Votes + 1, Standing.MostVotes) : 0, Age: 0);
    }
}
