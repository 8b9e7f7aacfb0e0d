using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>Up to 16 rows of 16 samples or weights, 16 bits each: the unit of work of the prediction kernels.</summary>
[InlineArray(Size * Size)]
internal struct Patch
{
    public const int Size = 16;

    private short first;
}
