using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Native;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Srtp;

namespace StreamConceal.Transport.Recovery;

/// <summary>Protects our RTCP with the sender's key. Our own random SSRC keeps the key streams apart (RFC 3711 §9.1).</summary>
internal sealed class SrtcpRoute(SrtpKey key, IRtcpRoute next) : IRtcpRoute
{
    private readonly SrtpSession session = key.Open(isInbound: false);
    private byte[] buffer = [];

    public int? RemotePort => next.RemotePort;

    public void Send(ReadOnlySpan<byte> packet, UdpAddress destination)
    {
        int length = packet.Length;
        Array.Resize(ref buffer, Math.Max(buffer.Length, length + SrtpSession.LongestTrailer));
        packet.CopyTo(buffer);
        if (session.ProtectRtcp(buffer, ref length) == SrtpStatus.Ok)
        {
            next.Send(buffer.AsSpan(0, length), destination);
        }
    }
}
