using System.Net;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Transport.Sending;

/// <summary>Describes a stream of <see cref="RtpPacketizer"/> to its receiver (RFC 6184 §8.2, RFC 7798 §7.2).</summary>
internal static class SdpText
{
    /// <param name="stream">Gives the destination and the payload type.</param>
    /// <param name="annexB">Any Annex B data; the parameter sets in it are announced.</param>
    public static string Describe(RtpSenderSettings stream, ReadOnlySpan<byte> annexB)
    {
        VideoSyntax syntax = stream.Codec.Syntax;
        List<byte[]> sets = [];
        foreach (ReadOnlySpan<byte> unit in new AnnexBUnits(annexB))
        {
            if (syntax.Describe(unit).IsParameterSet)
            {
                sets.Add(unit.ToArray());
            }
        }

        IPAddress host = stream.Destination.ToEndPoint().Address;
        string address = stream.Destination.IsIPv4 ? $"IN IP4 {host}" : $"IN IP6 {host}";

        // RFC 8866 §5.7: an IPv4 group needs its TTL, and the system's default is what we send with.
        string ttl = stream.Destination.IsIPv4 && UdpPort.IsMulticast(host) ? "/1" : string.Empty;
        string parameters = syntax.FormatParameters(sets) is [_, ..] text
            ? $"\na=fmtp:{stream.PayloadType} {text}"
            : string.Empty;
        return $"""
            v=0
            o=- 0 0 {address}
            s=StreamConceal
            c={address}{ttl}
            t=0 0
            m=video {stream.Destination.Port} RTP/AVP {stream.PayloadType}
            a=rtpmap:{stream.PayloadType} {syntax.EncodingName}/90000{parameters}

            """.ReplaceLineEndings("\r\n");
    }
}
