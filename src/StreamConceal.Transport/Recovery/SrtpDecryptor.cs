using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Native;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Srtp;

namespace StreamConceal.Transport.Recovery;

/// <summary>Checks and decrypts the packets of a feed (RFC 3711), each with the key of its track.</summary>
internal sealed class SrtpDecryptor
{
    public const string WrongKey = "no packet passes SRTP's authentication: the key or the suite is wrong, or it is not SRTP";

    private readonly FeedDescription? description;
    private readonly SrtpSession video;
    private readonly SrtpSession? audio;
    private readonly SrtpSession? retransmissions;
    private readonly byte[] buffer = new byte[ushort.MaxValue];

    private SrtpDecryptor(FeedDescription? description, SrtpKey key)
    {
        (this.description, Key, video) = (description, key, key.Open(isInbound: true));
        audio = description?.Audio is { } sound ? (sound.Key ?? key).Open(isInbound: true) : null;
        retransmissions = description?.Retransmissions is { } track ? (track.Key ?? key).Open(isInbound: true) : null;
    }

    /// <summary>The video's.</summary>
    public SrtpKey Key { get; }

    /// <summary>Null if the feed is not encrypted.</summary>
    /// <exception cref="InputException">libsrtp is missing.</exception>
    public static SrtpDecryptor? For(FeedDescription? description, SrtpKey? given) =>
        (given ?? description?.Video.Key) is { } key ? new SrtpDecryptor(description, key) : null;

    /// <summary>The result is valid until the next call.</summary>
    public SrtpStatus Decrypt(Datagram datagram, out Datagram plain)
    {
        // The padding is encrypted, so the packet cannot be parsed yet.
        (int port, int type) = (datagram.Destination.Port, datagram.Payload is [_, var second, ..] ? second & 0x7F : -1);
        bool isRtcp = RtpPacket.IsRtcp(datagram.Payload);
        SrtpSession? session = (isRtcp ? description?.IsAudioRtcp(port) : description?.IsAudio(port, type)) == true ? audio
            : !isRtcp && description?.RetransmittedType(port, type) is not null ? retransmissions
            : null;
        int length = datagram.Payload.Length;
        datagram.Payload.CopyTo(buffer);
        SrtpStatus status = (session ?? video).Unprotect(buffer, ref length, isRtcp);
        plain = new Datagram(
            buffer.AsSpan(0, status == SrtpStatus.Ok ? length : 0), datagram.Time, datagram.Source, datagram.Destination)
        {
            Origin = datagram.Origin,
        };
        return status;
    }
}
