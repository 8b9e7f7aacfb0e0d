namespace StreamConceal.Transport.Fec;

/// <summary>The sequence numbers that one FEC packet protects.</summary>
/// <param name="Base">The first.</param>
/// <param name="Step">The distance from each to the next.</param>
/// <param name="Count">How many places there are.</param>
/// <param name="Omitted">Of the first 64 places, from the top bit down, those that are left out.</param>
internal readonly record struct FecGroup(ushort Base, int Step, int Count, ulong Omitted = 0)
{
    /// <summary>The number at a place; null if that is left out.</summary>
    public ushort? this[int place] => place < 64 && (long)(Omitted << place) < 0 ? null : (ushort)(Base + (place * Step));

    public bool Contains(ushort sequence) =>
        Math.DivRem((ushort)(sequence - Base), Step) is (var place, 0) && place < Count && this[place] is not null;
}
