using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>Weights for the samples from two before a position to three after it. They add up to 64.</summary>
[InlineArray(Count)]
internal struct FilterTaps
{
    public const int Count = 6;
    public const int Before = 2;
    public const int Total = 64;

    private short first;

    /// <summary>Whether the filter just copies the sample.</summary>
    public readonly bool IsIdentity
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => this[Before] == Total && this[Before + 1] == 0 && this[Before - 1] == 0;
    }
}
