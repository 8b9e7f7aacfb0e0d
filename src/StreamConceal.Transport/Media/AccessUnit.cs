namespace StreamConceal.Transport.Media;

/// <summary>What arrived of one coded picture.</summary>
/// <param name="data">
/// NAL units in Annex B form. A unit cut short by loss has its F bit set (RFC 6184 §5.8). It holds no slice
/// when only later fragments of the picture came. Valid only during the call that receives it.
/// </param>
/// <param name="info">What the transport knows beyond the bytes.</param>
internal readonly ref struct AccessUnit(ReadOnlySpan<byte> data, AccessUnitInfo info)
{
    /// <summary>Ticks in a second, for all media timestamps.</summary>
    public const int ClockRate = 90_000;

    public ReadOnlySpan<byte> Data { get; } = data;

    public AccessUnitInfo Info { get; } = info;
}
