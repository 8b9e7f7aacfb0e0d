namespace StreamConceal.Transport.Media;

/// <summary>Running totals of one source. Its thread writes them; any thread may read.</summary>
internal sealed class ReceptionCounters
{
    public long PacketsReceived { get; set; }

    public long BytesReceived { get; set; }

    /// <summary>Video packets that were missing when their wait ended.</summary>
    public long PacketsLost { get; set; }

    /// <summary>Came after their wait had ended; these were counted as lost too.</summary>
    public long PacketsLate { get; set; }

    public long PacketsDuplicated { get; set; }

    public long PacketsMalformed { get; set; }

    /// <summary>Were missing, and came in time by retransmission.</summary>
    public long PacketsRecovered { get; set; }

    /// <summary>Came from another sender than the one being followed.</summary>
    public long PacketsForeign { get; set; }

    /// <summary>Reached this machine, but overflowed the socket's buffer.</summary>
    public long PacketsDroppedByKernel { get; set; }

    public long SenderRestarts { get; set; }
}
