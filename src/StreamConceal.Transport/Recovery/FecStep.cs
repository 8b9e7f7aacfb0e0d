using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Fec;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Recovery;

/// <summary>Takes the FEC packets out of a feed, and puts in the packets that they rebuild.</summary>
internal sealed class FecStep(ReceptionContext context, IDatagramSink next) : DatagramStep(next)
{
    /// <summary>
    /// A sender's packets are copied only this long unless it sends FEC: two of the largest matrices, and some.
    /// </summary>
    private const int PacketsToShowFec = 256;

    private FecDecoder? decoder;
    private (SenderId Sender, UdpAddress Destination) media;
    private int packetsWithoutFec;
    private TimeSpan now;
    private bool hasFec;
    private bool hasWarned;

    public override void OnDatagram(in Datagram datagram)
    {
        now = datagram.Time;
        bool isRtp = RtpPacket.TryParse(datagram.Payload, out RtpPacket packet);
        var sender = new SenderId(datagram.Source, isRtp ? packet.Header.Ssrc : null);
        bool isOfMedia = media.Sender.Covers(sender) && datagram.Destination == media.Destination;
        if (context.Followed is { Ssrc: null } || context.IsAudio(datagram))
        {
            Next.OnDatagram(datagram);
        }
        else if (!(isOfMedia && sender == media.Sender && packet.Header.PayloadType == decoder?.Latest?.PayloadType)
            && FecPacket.TryParseSmpte2022(datagram.Payload, out FecPacket fec))
        {
            AddFec(fec, datagram, "SMPTE 2022-1");
            Consume(datagram);
        }
        else if (isRtp && IsUlp(packet, isOfMedia, out fec))
        {
            OnUlp(fec, datagram, packet.Header, isOfMedia);
        }
        else
        {
            if (isRtp && (context.Followed is not { } followed
                || (followed.Covers(sender) && datagram.Destination.Port == context.VideoPort)))
            {
                AddMedia(datagram, packet.Header);
            }

            Next.OnDatagram(datagram);
        }
    }

    public override void Complete()
    {
        Rebuild(isAtEnd: true);
        Next.Complete();
    }

    private bool IsUlp(RtpPacket packet, bool isOfMedia, out FecPacket fec) =>
        FecPacket.TryParseUlp(packet.Payload, out fec) && decoder?.Latest is { } latest
        && (isOfMedia ? packet.Header.PayloadType != latest.PayloadType : decoder.IsNear(fec.Group));

    private void OnUlp(in FecPacket fec, in Datagram datagram, in RtpHeader header, bool isOfMedia)
    {
        if (isOfMedia)
        {
            decoder!.Pass(header.Sequence);
        }

        AddFec(fec, datagram, "ULPFEC");
        if (!isOfMedia)
        {
            Consume(datagram);
            return;
        }

        // It has taken one of the media's sequence numbers, which must not seem lost.
        Span<byte> empty = stackalloc byte[RtpPacket.FixedHeaderLength];
        empty[0] = 0x80;
        header.WriteTo(empty);
        Next.OnDatagram(new Datagram(empty, now, datagram.Source, datagram.Destination) { Origin = datagram.Origin });
    }

    private void AddMedia(in Datagram datagram, in RtpHeader header)
    {
        SenderId sender = context.Followed ?? new SenderId(datagram.Source, header.Ssrc);
        packetsWithoutFec = sender != media.Sender ? 0 : Math.Min(packetsWithoutFec + 1, PacketsToShowFec);
        media = (sender, datagram.Destination);
        bool isKept = hasFec || packetsWithoutFec < PacketsToShowFec;
        decoder ??= new FecDecoder(OnMismatch);
        decoder.AddMedia(header with { Ssrc = sender.Ssrc!.Value }, isKept ? datagram.Payload : default);
        Rebuild(isAtEnd: false);
    }

    private void AddFec(in FecPacket fec, in Datagram datagram, string scheme)
    {
        if (decoder is not null && datagram.Source.Host != media.Sender.Address.Host)
        {
            context.Counters.PacketsForeign++;
            return;
        }

        if (!hasFec)
        {
            hasFec = true;
            context.Logger.UsingFec(scheme);
        }

        decoder?.AddFec(fec);
        Rebuild(isAtEnd: false);
    }

    private void Rebuild(bool isAtEnd)
    {
        while (context.Followed == media.Sender && decoder!.TryRebuild(isAtEnd, out ReadOnlySpan<byte> packet))
        {
            Next.OnDatagram(new Datagram(packet, now, media.Sender.Address, media.Destination) { Origin = PacketOrigin.Fec });
        }
    }

    private void OnMismatch()
    {
        context.Counters.PacketsMismatched++;
        if (!hasWarned)
        {
            hasWarned = true;
            context.Logger.FecMismatch(media.Sender.Address);
        }
    }
}
