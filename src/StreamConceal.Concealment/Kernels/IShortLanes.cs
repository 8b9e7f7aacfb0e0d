namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// A vector of 16-bit samples from a <see cref="Patch"/>. It holds half a row, a row or two rows, so a load from
/// outside a patch takes the stride to the second row.
/// </summary>
internal unsafe interface IShortLanes<TSelf>
    where TSelf : struct, IShortLanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf Broadcast(short value);

    static abstract TSelf Load(short* source);

    static abstract TSelf Load(short* source, nint stride);

    static abstract TSelf Widen(byte* source, nint stride);

    static abstract void Store(short* target, TSelf value);

    /// <summary>Stores lanes that lie between 0 and 255.</summary>
    static abstract void Narrow(byte* target, nint stride, TSelf value);

    /// <summary>Adds to rows that lie <paramref name="stride"/> apart.</summary>
    static abstract void AddTo(short* target, nint stride, TSelf value);

    /// <summary>The arithmetic shift by 6 that ends a filter whose taps add up to 64.</summary>
    static abstract TSelf DivideBy64(TSelf value);

    /// <summary>The upper byte of each lane.</summary>
    static abstract TSelf DivideUnsignedBy256(TSelf value);

    static abstract TSelf ClampToByte(TSelf value);

    static abstract TSelf Abs(TSelf value);

    /// <summary>Adds up the lanes as unsigned numbers.</summary>
    static abstract int Sum(TSelf value);
}
