using System.Net;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Transport.Sending;

/// <summary>Describes a stream of <see cref="RtpPacketizer"/> to its receiver (RFC 6184 §8.2).</summary>
internal static class SdpText
{
    /// <param name="stream">Gives the destination and the payload type.</param>
    /// <param name="annexB">Any Annex B data; the parameter sets in it are announced.</param>
    public static string Describe(RtpSenderSettings stream, ReadOnlySpan<byte> annexB)
    {
        List<string> sets = [];
        string profile = string.Empty;
        foreach (ReadOnlySpan<byte> unit in new AnnexBUnits(annexB))
        {
            NalHeader header = new(unit[0]);
            if (header.IsParameterSet)
            {
                sets.Add(Convert.ToBase64String(unit));
            }

            if (header.Type == NalUnitType.SequenceParameterSet && unit.Length >= 4)
            {
                profile = $";profile-level-id={Convert.ToHexString(unit[1..4])}";
            }
        }

        IPAddress host = stream.Destination.ToEndPoint().Address;
        string address = stream.Destination.IsIPv4 ? $"IN IP4 {host}" : $"IN IP6 {host}";

        // RFC 8866 §5.7: an IPv4 group needs its TTL, and the system's default is what we send with.
        string ttl = stream.Destination.IsIPv4 && UdpPort.IsMulticast(host) ? "/1" : string.Empty;
        string announced = sets.Count > 0 ? $";sprop-parameter-sets={string.Join(',', sets.Distinct())}" : string.Empty;
        return $"""
            v=0
            o=- 0 0 {address}
            s=StreamConceal
            c={address}{ttl}
            t=0 0
            m=video {stream.Destination.Port} RTP/AVP {stream.PayloadType}
            a=rtpmap:{stream.PayloadType} H264/90000
            a=fmtp:{stream.PayloadType} packetization-mode=1{profile}{announced}

            """.ReplaceLineEndings("\r\n");
    }
}
