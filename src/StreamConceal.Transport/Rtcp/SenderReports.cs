using System.Buffers.Binary;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Rtcp;

/// <summary>The sender info of RFC 3550 §6.4.1, and where and when it came.</summary>
internal readonly record struct SenderReport(
    uint Ssrc, ulong NtpTime, uint Timestamp, UdpAddress From, TimeSpan Arrival, bool IsAudio);

/// <summary>Reads compound RTCP packets, and keeps the latest report of the last few sources.</summary>
internal sealed class SenderReports
{
    private const int SenderReportLength = 28;

    /// <summary>A report may come before its source's first RTP packet, when nobody knows yet whom to follow.</summary>
    private readonly SenderReport?[] reports = new SenderReport?[8];
    private int oldest;

    /// <summary>The video stream being followed. From then on, only its host is believed.</summary>
    public (HostAddress Host, uint Ssrc)? Video { get; set; }

    public SenderReport? OfVideo => Video is { } video ? Of(video.Ssrc, isAudio: false) : null;

    /// <summary>
    /// The port tells the tracks apart only where a sender gives both the same SSRC, as it may in separate sessions.
    /// </summary>
    public SenderReport? Of(uint ssrc, bool isAudio)
    {
        bool isAmbiguous = ssrc == Video?.Ssrc;
        foreach (SenderReport? report in reports)
        {
            if (report is { } known && (known.Ssrc, known.From.Host) == (ssrc, Video?.Host)
                && (!isAmbiguous || known.IsAudio == isAudio))
            {
                return known;
            }
        }

        return null;
    }

    /// <summary>False if the lengths do not add up (§A.2); then nothing of the packet is used.</summary>
    public bool TryRead(in Datagram datagram, bool isAudio, out bool videoHasLeft)
    {
        videoHasLeft = false;
        ReadOnlySpan<byte> rest = datagram.Payload;
        while (NextLength(rest) is var length and > 0)
        {
            rest = rest[length..];
        }

        if (!rest.IsEmpty)
        {
            return false;
        }

        rest = Video is null || Video.Value.Host == datagram.Source.Host ? datagram.Payload : default;
        for (; NextLength(rest) is var length and > 0; rest = rest[length..])
        {
            if (rest[1] == (byte)RtcpType.SenderReport && length >= SenderReportLength)
            {
                Keep(new SenderReport(
                    BinaryPrimitives.ReadUInt32BigEndian(rest[4..]),
                    BinaryPrimitives.ReadUInt64BigEndian(rest[8..]),
                    BinaryPrimitives.ReadUInt32BigEndian(rest[16..]),
                    datagram.Source,
                    datagram.Time,
                    isAudio));
            }

            for (int i = 1; rest[1] == (byte)RtcpType.Goodbye && i <= (rest[0] & 0x1F) && 4 * i < length; i++)
            {
                videoHasLeft |= !isAudio && BinaryPrimitives.ReadUInt32BigEndian(rest[(4 * i)..]) == Video?.Ssrc;
            }
        }

        return true;
    }

    private static int NextLength(ReadOnlySpan<byte> rest) =>
        rest.Length >= 4 && rest[0] >> 6 == 2
        && 4 * (BinaryPrimitives.ReadUInt16BigEndian(rest[2..]) + 1) is var length && length <= rest.Length ? length : 0;

    private void Keep(SenderReport report)
    {
        for (int i = 0; i < reports.Length; i++)
        {
            if (reports[i] is { } known
                && (known.Ssrc, known.From.Host, known.IsAudio) == (report.Ssrc, report.From.Host, report.IsAudio))
            {
                reports[i] = report;
                return;
            }
        }

        reports[oldest] = report;
        oldest = (oldest + 1) % reports.Length;
    }
}
