using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Fec;

namespace StreamConceal.Transport.Recovery;

/// <summary>Hands on packets as they would be without RED.</summary>
internal sealed class RedStep(ReceptionContext context, Func<ReadOnlySpan<byte>, bool> opensStream, IDatagramSink next)
    : DatagramStep(next)
{
    private readonly RedDecoder decoder = new(context.Description?.RedPayloadType, opensStream);

    public override void OnDatagram(in Datagram datagram)
    {
        bool isVideo = context.Followed is not { Ssrc: null } && !context.IsAudio(datagram);
        ReadOnlySpan<byte> plain = isVideo ? decoder.Unwrap(datagram.Payload, context.Followed?.Ssrc) : datagram.Payload;
        Next.OnDatagram(new Datagram(plain, datagram.Time, datagram.Source, datagram.Destination) { Origin = datagram.Origin });
    }
}
