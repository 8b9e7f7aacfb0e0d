namespace StreamConceal.Transport.Datagrams;

/// <summary>
/// A stage that datagrams flow through. It does no I/O and reads no clock, so a capture replays at full speed
/// with the result that it had live.
/// </summary>
internal interface IDatagramSink
{
    /// <summary>When it next needs <see cref="AdvanceTo"/> if nothing arrives; null if it waits for nothing.</summary>
    TimeSpan? NextDeadline { get; }

    void OnDatagram(in Datagram datagram);

    /// <summary>Time has passed without a datagram.</summary>
    void AdvanceTo(TimeSpan now);

    /// <summary>The input has ended: hand on whatever is held.</summary>
    void Complete();
}
