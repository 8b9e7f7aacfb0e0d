using System.Numerics;
using StreamConceal.Concealment.Adaptive.Motion;

namespace StreamConceal.Concealment.Adaptive.Drift;

/// <summary>
/// What a fixed camera sees when nothing is in the way. There the encoder skips the background, so a concealment error
/// that a passer-by leaves in it would stay until the next keyframe. This remembers the background from undamaged
/// blocks, and heals damaged ones with it once they have come to rest.
/// </summary>
internal sealed class Background
{
    private const int Size = MotionField.BlockSize;

    /// <summary>A block with less drift counts as undamaged.</summary>
    private const float Slight = 10;

    /// <summary>Two blocks with a lower mean squared difference show the same thing.</summary>
    private const float Alike = 70;

    /// <summary>How many disagreeing looks it takes at most to replace a block of the background.</summary>
    private const int MostVotes = 6;

    /// <summary>All healing together moves a block by at most this many times its estimated RMS error.</summary>
    private const float Boldness = 4;

    private readonly Grid<int> votes = new();
    private Picture? samples;

    /// <summary>Lets go of a background that was learnt from pictures of another size.</summary>
    public void ForgetUnlessOfSize(Picture picture)
    {
        if (samples is { } known && !known.HasSizeOf(picture))
        {
            samples = null;
            votes.Resize(0, 0);
        }
    }

    /// <summary>Looks at a picture. Each undamaged block votes for or against what is remembered in its place.</summary>
    public void Learn(Picture picture, DriftMap drift)
    {
        if (samples is not { } known)
        {
            samples = known = Picture.Allocate(picture.Width, picture.Height);
            votes.Resize(2 * DamageMap.BlocksIn(picture.Width), 2 * DamageMap.BlocksIn(picture.Height));
            votes.Cells.Fill(-1);
        }

        for (int y = 0; y < votes.Rows; y++)
        {
            for (int x = 0; x < votes.Columns; x++)
            {
                if (drift[x, y] >= Slight)
                {
                    continue;
                }

                bool agrees = votes[x, y] >= 0 && Difference(picture, known, x, y).MeanSquare < Alike;
                votes[x, y] = agrees ? Math.Min(votes[x, y] + 1, MostVotes) : votes[x, y] - 1;
                if (votes[x, y] < 0 || agrees)
                {
                    votes[x, y] = Math.Max(0, votes[x, y]);
                    Move(known, picture, x, y, share: 1);
                }
            }
        }
    }

    /// <summary>Pulls drifted blocks that probably show the background towards it, and lowers their estimated error.</summary>
    public void Heal(Picture picture, DamageMap damage, MotionField motion, DriftMap drift)
    {
        if (samples is not { } known)
        {
            return;
        }

        for (int y = 0; y < votes.Rows; y++)
        {
            for (int x = 0; x < votes.Columns; x++)
            {
                // A block in motion is a real object, whatever its error.
                Vector2 vector = motion.Vectors[(y * motion.Columns) + x];
                if (drift[x, y] >= Slight && votes[x, y] > 0 && !damage[x / 2, y / 2] && (vector == default || !vector.IsKnown()))
                {
                    drift[x, y] = HealBlock(picture, known, x, y, drift[x, y], isIntra: vector != default);
                }
            }
        }
    }

    /// <summary>
    /// Weighs the block's estimated error against the signs that its difference is real. Returns the error that is
    /// left.
    /// </summary>
    private static float HealBlock(Picture picture, Picture background, int x, int y, float error, bool isIntra)
    {
        // Intra prediction from a wrong neighbour leaves a flat stain, under which the background's pattern shows.
        (float mean, float square) = Difference(picture, background, x, y);
        float objection = Slight + (isIntra ? (8 * (square - (mean * mean))) + (square / 20) : square / 4);
        float share = Math.Min(error / (error + objection), Boldness * MathF.Sqrt(error / Math.Max(1, square)));
        Move(picture, background, x, y, share);
        float left = Math.Max(0, MathF.Sqrt(error) - (share * MathF.Sqrt(square) / Boldness));
        return Math.Min(left * left, error * (1 - share));
    }

    private static (float Mean, float MeanSquare) Difference(Picture a, Picture b, int x, int y) =>
        new Block(a, 0, x, y, Size).Minus(new Block(b, 0, x, y, Size));

    private static void Move(Picture picture, Picture towards, int x, int y, float share)
    {
        for (int plane = 0; plane < 3; plane++)
        {
            new Block(picture, plane, x, y, Size).MoveTowards(new Block(towards, plane, x, y, Size), share);
        }
    }
}
