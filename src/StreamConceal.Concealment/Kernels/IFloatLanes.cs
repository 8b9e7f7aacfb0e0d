namespace StreamConceal.Concealment.Kernels;

/// <summary>A vector of floats. A kernel is written once over this, and is compiled for each width.</summary>
internal unsafe interface IFloatLanes<TSelf>
    where TSelf : struct, IFloatLanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf Broadcast(float value);

    static abstract TSelf Load(float* source);

    /// <summary>Loads one byte into each lane.</summary>
    static abstract TSelf Widen(byte* source);

    static abstract void Store(float* target, TSelf value);

    /// <summary>left · right + addend, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    static abstract TSelf Max(TSelf left, TSelf right);

    /// <summary>The largest lane.</summary>
    static abstract float Largest(TSelf value);

    /// <summary>One bit for each lane in which the two are equal.</summary>
    static abstract uint EqualLanes(TSelf left, TSelf right);

    static abstract TSelf Reverse(TSelf value);
}
