namespace StreamConceal.Transport.Media;

/// <summary>
/// Numbers access units and hands them to the sink. When packets are fed a second time, it tells the units that the
/// sink has had from those that are new.
/// </summary>
internal sealed class AccessUnitOutput(IMediaSink sink)
{
    private long newestPosition = -1;
    private long afterLatest;
    private long announced;

    /// <summary>The index of the next unit.</summary>
    public long Index { get; set; }

    /// <summary>
    /// Rises with each picture that opens. A journal sets it by packet, so that a replay gives the same values.
    /// </summary>
    public long Position { get; set; }

    /// <summary>The index of the unit at the oldest gap that may still be filled.</summary>
    public long? OldestGap { get; set; }

    /// <summary>The index of the unit at the latest such gap.</summary>
    public long? LatestGap { get; set; }

    public bool IsMuted { get; set; }

    /// <summary>How many units have been dropped while <see cref="IsMuted"/>.</summary>
    public long Muted { get; private set; }

    /// <summary>How many new units the sink has had.</summary>
    public long Delivered { get; private set; }

    /// <summary>Takes a unit, with the <see cref="Position"/> at which it opened.</summary>
    public void Send(ReadOnlySpan<byte> data, AccessUnitInfo info, long position)
    {
        if (IsMuted)
        {
            Muted++;
            return;
        }

        // A replay may yield no unit that the sink has had. The sink then never goes back, and the numbers must not either.
        Index = position > newestPosition ? afterLatest : Index;
        info = info with { Index = Index, MayBeRevised = Index == LatestGap, RevisableFrom = OldestGap ?? Index + 1 };
        afterLatest = ++Index;
        if (position <= newestPosition)
        {
            sink.OnRevisedVideo(new AccessUnit(data, info));
            return;
        }

        newestPosition = position;
        Delivered++;
        sink.OnVideo(new AccessUnit(data, info));
    }

    /// <summary>Tells the sink that nothing more is ready, if it has had a picture since it was last told.</summary>
    public void AnnounceCatchingUp()
    {
        if (announced != Delivered)
        {
            announced = Delivered;
            sink.OnCaughtUp();
        }
    }
}
