using StreamConceal.Pipeline.Session;

namespace StreamConceal.Cli.Serve.Streams;

/// <summary>One running total of a stream, as the API and the metrics name it.</summary>
internal sealed record Total(string Key, string Metric, string Help, Func<StreamStatistics, double> Read)
{
    public static readonly Total PacketsReceived =
        new("packetsReceived", "packets_received", "Packets received.", s => s.Reception.PacketsReceived);

    public static readonly Total BytesReceived =
        new("bytesReceived", "received_bytes", "Bytes received.", s => s.Reception.BytesReceived);

    public static readonly Total PacketsLost =
        new("packetsLost", "packets_lost", "Packets that were missing when their wait ended.", s => s.Reception.PacketsLost);

    public static readonly Total Frames = new("frames", "frames", "Frames handed to the outputs.", s => s.Frames.Count);

    public static readonly Total Macroblocks =
        new("macroblocks", "macroblocks", "Macroblocks in all frames.", s => s.Frames.Macroblocks);

    public static readonly Total MacroblocksConcealed =
        new("macroblocksConcealed", "macroblocks_concealed", "Macroblocks concealed.", s => s.Frames.MacroblocksConcealed);

    public static readonly Total PacketsSent =
        new("packetsSent", "packets_sent", "Packets that the sender sent, each counted once.", s => s.Reception.PacketsSent);

    public static readonly Total PacketsUsedLate =
        new("packetsUsedLate", "packets_used_late", "Late packets that repaired later frames.", s => s.Reception.PacketsUsedLate);

    public static readonly Total PacketsRecovered =
        new("packetsRecovered", "packets_recovered", "Missing packets recovered in time.", s => s.Reception.PacketsRecovered);

    public static readonly Total PacketsForeign =
        new("packetsForeign", "packets_foreign", "Packets from another sender.", s => s.Reception.PacketsForeign);

    public static readonly Total FramesLost =
        new("framesLost", "frames_lost", "Frames of which nothing arrived.", s => s.Frames.Lost);

    public static readonly Total FramesDropped =
        new("framesDropped", "frames_dropped", "Frames that were not decoded, because of overload.", s => s.FramesDropped);

    public static IReadOnlyList<Total> All { get; } =
    [
        PacketsReceived,
        BytesReceived,
        PacketsLost,
        new(
            "packetsLate",
            "packets_late",
            "Packets that came after their wait; also counted as lost.",
            s => s.Reception.PacketsLate),
        new(
            "packetsDroppedByKernel",
            "packets_dropped_by_kernel",
            "Packets that overflowed the socket.",
            s => s.Reception.PacketsDroppedByKernel),
        PacketsSent,
        PacketsUsedLate,
        PacketsRecovered,
        new(
            "packetsRecoveredByRetransmission",
            "packets_recovered_by_retransmission",
            "Packets that were sent again in time.",
            s => s.Reception.PacketsRecoveredByRetransmission),
        new(
            "packetsRecoveredByFec",
            "packets_recovered_by_fec",
            "Packets that FEC rebuilt in time.",
            s => s.Reception.PacketsRecoveredByFec),
        new(
            "packetsRecoveredBySecondPath",
            "packets_recovered_by_second_path",
            "Packets that only the second path brought in time.",
            s => s.Reception.PacketsRecoveredBySecondPath),
        new(
            "packetsMismatched",
            "packets_mismatched",
            "Packets of FEC or a second path that do not fit the video.",
            s => s.Reception.PacketsMismatched),
        new("packetsDuplicated", "packets_duplicated", "Packets that came twice.", s => s.Reception.PacketsDuplicated),
        new("packetsUnauthenticated", "packets_unauthenticated", "Packets that SRTP refused.", s =>
            s.Reception.PacketsUnauthenticated),
        new("packetsMalformed", "packets_malformed", "Packets that could not be read.", s => s.Reception.PacketsMalformed),
        PacketsForeign,
        new("senderRestarts", "sender_restarts", "Times that the sender began anew.", s => s.Reception.SenderRestarts),
        Frames,
        new("framesDamaged", "frames_damaged", "Frames with a concealed macroblock.", s => s.Frames.Damaged),
        FramesLost,
        new("framesHeld", "frames_held", "Frames in whose place the last good one was shown.", s => s.Frames.Held),
        new("framesForwarded", "frames_forwarded", "Frames passed through without encoding.", s => s.Frames.Forwarded),
        new("framesFromSubstream", "frames_from_substream", "Frames that the substream repaired.", s => s.Frames.FromSubstream),
        new("framesUndecoded", "frames_undecoded", "Clean frames passed through without decoding.", s => s.Frames.Undecoded),
        FramesDropped,
        new("rewinds", "rewinds", "Times that the decoder went back to use late packets.", s => s.Rewinds),
        new("rewindsShed", "rewinds_shed", "Rewinds that were left out, for lack of time or memory.", s => s.RewindsShed),
        Macroblocks,
        MacroblocksConcealed,
        new(
            "processingSeconds",
            "processing_seconds",
            "Time spent on decoding and concealing.",
            s => s.ProcessingTime.TotalSeconds),
        new("concealmentSeconds", "concealment_seconds", "Time spent on concealing.", s => s.Frames.ConcealmentTime.TotalSeconds),
    ];
}
