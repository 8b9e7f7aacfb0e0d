using System.Numerics;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>Squared errors span six orders of magnitude. A network gets them as logarithms, from 0 to about 3.</summary>
internal static class Levels
{
    /// <summary>The energy of a cell that is off by half a level. Less hardly counts.</summary>
    private const float Slight = Cell.LumaLength / 4f;

    private const float Scale = 0.25f;

    public static Vector4 Of(Vector4 energies) => Scale * Vector4.Log(Vector4.One + (energies * (1 / Slight)));

    public static float Of(float energy) => Scale * MathF.Log(1 + (energy * (1 / Slight)));

    /// <summary>The sum of the energies that have these levels.</summary>
    public static float Energy(Vector4 levels) => Slight * Vector4.Sum(Vector4.Exp(levels * (1 / Scale)) - Vector4.One);

    /// <summary>The level of a length in samples.</summary>
    public static float OfLength(Vector2 vector) => vector == default ? 0 : Of(16 * Slight * vector.LengthSquared());
}
