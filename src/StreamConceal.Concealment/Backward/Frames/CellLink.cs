using System.Numerics;

namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>What becomes of a cell in the next anchor.</summary>
/// <param name="Vector">Where its content goes, in samples a frame.</param>
/// <param name="Use">How much of it the next anchor is predicted from.</param>
/// <param name="Ambiguity">The level of the disagreement among the vectors that point to it.</param>
internal readonly record struct CellLink(Vector2 Vector, float Use = 0, float Ambiguity = 0);
