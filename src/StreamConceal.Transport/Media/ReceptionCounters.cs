using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Media;

/// <summary>Running totals of one source. Its thread writes them; any thread may read.</summary>
internal sealed class ReceptionCounters
{
    public long PacketsReceived { get; set; }

    public long BytesReceived { get; set; }

    /// <summary>The sequence numbers that have passed, with a packet or without. Zero for an input that has none.</summary>
    public long PacketsExpected { get; set; }

    /// <summary>Video packets that were missing when their wait ended.</summary>
    public long PacketsLost { get; set; }

    /// <summary>Came after their wait had ended; these were counted as lost too.</summary>
    public long PacketsLate { get; set; }

    /// <summary>Were late, but within the repair window, so that later frames gain from them.</summary>
    public long PacketsUsedLate { get; set; }

    public long PacketsDuplicated { get; set; }

    public long PacketsMalformed { get; set; }

    public long PacketsRecoveredByRetransmission { get; set; }

    public long PacketsRecoveredByFec { get; set; }

    public long PacketsRecoveredBySecondPath { get; set; }

    /// <summary>FEC packets that do not fit the video, and packets of a second path that carries another stream.</summary>
    public long PacketsMismatched { get; set; }

    /// <summary>Failed SRTP's authentication.</summary>
    public long PacketsUnauthenticated { get; set; }

    /// <summary>Came from another sender than the one being followed.</summary>
    public long PacketsForeign { get; set; }

    /// <summary>Reached this machine, but overflowed the socket's buffer.</summary>
    public long PacketsDroppedByKernel { get; set; }

    public long SenderRestarts { get; set; }

    /// <summary>Were missing, and came in time by other means.</summary>
    public long PacketsRecovered => PacketsRecoveredByRetransmission + PacketsRecoveredByFec + PacketsRecoveredBySecondPath;

    /// <summary>How many packets the sender sent, each counted once whatever became of it.</summary>
    public long PacketsSent =>
        PacketsExpected > 0 ? PacketsExpected : Math.Max(0, PacketsReceived - PacketsDuplicated) + PacketsLost;

    public double LossShare => (double)PacketsLost / Math.Max(1, PacketsSent);

    /// <summary>Counts a packet that was sent again, or came by the second path, in time.</summary>
    public void CountRecovery(PacketOrigin origin)
    {
        PacketsRecoveredByRetransmission += origin == PacketOrigin.Retransmission ? 1 : 0;
        PacketsRecoveredBySecondPath += origin == PacketOrigin.SecondPath ? 1 : 0;
    }
}
