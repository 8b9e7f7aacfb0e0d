using System.Numerics;

namespace StreamConceal.Concealment.Adaptive.Stains;

/// <summary>How much a macroblock's error exceeds that of the one to its left or above it, as far as their edge shows.</summary>
/// <param name="Step">In levels, for Y, Cb and Cr.</param>
/// <param name="Weight">The inverse of the step's variance.</param>
internal readonly record struct Seam(Vector3 Step, Vector3 Weight);
