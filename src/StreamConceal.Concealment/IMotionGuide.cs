using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment;

/// <summary>Knows more of the motion in a picture's holes than the picture itself does.</summary>
internal interface IMotionGuide
{
    /// <summary>Improves the vectors of the lost 8×8 blocks, which span one frame interval.</summary>
    /// <param name="reference">The picture that the holes are filled from.</param>
    /// <param name="distance">Frames back to it.</param>
    /// <param name="damage">The holes.</param>
    /// <param name="vectors">The best guess so far.</param>
    void Refine(Picture reference, int distance, DamageMap damage, Grid<Vector2> vectors);
}
