using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive;

/// <summary>A decoded picture, with its damage, motion and drift.</summary>
internal readonly record struct AnnotatedPicture(Picture Picture, DamageMap Damage, MotionField Motion, DriftMap Drift)
{
    /// <summary>Whether all that was received is intra. The vectors of lost macroblocks are the concealer's.</summary>
    public bool IsIntra()
    {
        for (int row = 0; row < Damage.Rows; row++)
        {
            for (int column = 0; column < Damage.Columns; column++)
            {
                if (!Damage[column, row] && Motion.Vectors[2 * ((row * Motion.Columns) + column)].IsKnown())
                {
                    return false;
                }
            }
        }

        return Damage.Lost.Contains(false);
    }
}
