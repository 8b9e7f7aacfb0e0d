using StreamConceal.Transport.Captures;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Fec;
using StreamConceal.Transport.Native;
using StreamConceal.Transport.Recovery;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>Finds the video streams among the traffic of a capture, and picks one.</summary>
internal sealed class CaptureSurvey
{
    /// <summary>Once the wanted stream has been found, others are looked for only this far, to keep the start quick.</summary>
    private const long SurveyBytes = 32 << 20;

    /// <summary>A pipe may be live, where each byte is a wait.</summary>
    private const long PipeSurveyBytes = 128 << 10;
    private const int ListedStreams = 16;

    private readonly Dictionary<(UdpAddress Destination, SenderId Sender), Candidate> senders = [];
    private readonly List<(UdpAddress Destination, Candidate Sender)> usable = [];
    private readonly List<List<(UdpAddress Destination, Candidate Sender)>> streams = [];
    private FeedKind refused;
    private long unauthenticated;

    /// <exception cref="InputException">There is no stream, or there are several and none is chosen.</exception>
    public static CaptureChoice Choose(CaptureReader capture, string name, InputSettings settings, FeedDescription? feed)
    {
        VideoTrack? described = feed?.Video;
        var survey = new CaptureSurvey();
        SrtpDecryptor? srtp = SrtpDecryptor.For(feed, settings.SrtpKey);
        var red = new RedDecoder(feed?.RedPayloadType, FeedProbe.OpensStream);
        while ((capture.Offset < (capture.Progress is null ? PipeSurveyBytes : SurveyBytes)
            || survey.usable.Count < (settings.Stream ?? 1))
            && capture.TryRead(out Datagram datagram))
        {
            if (srtp is not null && srtp.Decrypt(datagram, out datagram) != SrtpStatus.Ok)
            {
                survey.unauthenticated++;
                continue;
            }

            // The numbers at the start of retransmissions can pass for the headers of another stream.
            bool isRetransmission = RtpPacket.TryParse(datagram.Payload, out RtpPacket packet)
                && feed?.RetransmittedType(datagram.Destination.Port, packet.Header.PayloadType) is not null;
            bool isFec = FecPacket.TryParseSmpte2022(datagram.Payload, out _);
            if (!isRetransmission && !isFec && !RtpPacket.IsRtcp(datagram.Payload) && settings.Allows(datagram.Source))
            {
                uint? plainSsrc = survey.IsUsable(datagram) ? packet.Header.Ssrc : null;
                datagram = new(red.Unwrap(datagram.Payload, plainSsrc), datagram.Time, datagram.Source, datagram.Destination);
                survey.Add(datagram, datagram.Destination.Port == described?.Port || described?.Port == 0 ? described : null);
            }
        }

        survey.Group();
        return survey.Pick(capture, name, settings.Stream, described);
    }

    private bool IsUsable(in Datagram datagram) =>
        senders.TryGetValue((datagram.Destination, SenderId.Of(datagram)), out Candidate? sender) && sender.Kind.IsUsable();

    private void Add(in Datagram datagram, VideoTrack? described)
    {
        SenderId id = SenderId.Of(datagram);
        if (id.Ssrc == 0 && HasUsableSender(datagram.Destination, id))
        {
            return;
        }

        if (!senders.TryGetValue((datagram.Destination, id with { Ssrc = null }), out Candidate? sender)
            || !sender.Kind.IsUsable())
        {
            if (!senders.TryGetValue((datagram.Destination, id), out sender))
            {
                MakeRoom();
                senders[(datagram.Destination, id)] = sender = new Candidate(id);
            }
        }

        bool wasUsable = sender.Kind.IsUsable();
        sender.Hear(datagram, described);
        if (sender.Kind.IsUsable() && !wasUsable && usable.Count < InputLimits.CaptureSenders / 2)
        {
            usable.Add((datagram.Destination, sender));
        }

        refused = sender.Kind == FeedKind.Unknown || sender.Kind.IsUsable() ? refused : sender.Kind;
    }

    /// <summary>Whether the packets of this sender belong to another's stream.</summary>
    private bool HasUsableSender(UdpAddress destination, SenderId id) =>
        usable.Exists(found => found.Destination == destination && found.Sender.Id != id && found.Sender.Id.Covers(id));

    private void MakeRoom()
    {
        if (senders.Count >= InputLimits.CaptureSenders)
        {
            var weakest = senders.OrderBy(entry => (entry.Value.Kind.IsUsable(), entry.Value.Packets)).Take(senders.Count / 4);
            weakest.ToList().ForEach(entry => senders.Remove(entry.Key));
        }
    }

    /// <summary>Senders that follow one another at one destination are one stream with restarts.</summary>
    private void Group()
    {
        // A lone packet that looks like video is a damaged copy of a real sender's, unless there is nothing else.
        bool hasRealSender = usable.Exists(found => found.Sender.Packets > 2);
        foreach (var found in usable.Where(found => found.Sender.Packets > 2 || !hasRealSender))
        {
            var stream = streams.Find(known =>
                known[^1].Destination == found.Destination && known[^1].Sender.Active.Until <= found.Sender.Active.From);
            if (stream is null)
            {
                streams.Add([found]);
            }
            else
            {
                stream.Add(found);
            }
        }
    }

    private CaptureChoice Pick(CaptureReader capture, string name, int? wanted, VideoTrack? described)
    {
        if (capture.PacketsCut > usable.Sum(found => found.Sender.Packets))
        {
            throw new InputException(
                $"{name}: packets were cut by a snap length of {capture.SnapLength} bytes; capture again with tcpdump -s 0");
        }

        if (streams.Count == 0)
        {
            throw new InputException(name + ExplainAbsence(capture));
        }

        wanted ??= streams.Count == 1 ? 1 : streams.FindIndex(stream => stream[0].Destination.Port == described?.Port) + 1;
        if (wanted < 1 || wanted > streams.Count)
        {
            string count = streams.Count == 1 ? "1 video stream" : $"{streams.Count} video streams";
            string list = string.Join("; ", streams.Take(ListedStreams).Select(Describe));
            throw new InputException($"{name} holds {count}; choose one with --stream: {list}");
        }

        var chosen = streams[wanted.Value - 1];
        UdpAddress destination = chosen[0].Destination;
        IEnumerable<SenderId> others = streams.Where(stream => stream != chosen && stream[0].Destination == destination)
            .SelectMany(stream => stream.Select(found => found.Sender.Id));
        IEnumerable<SenderId> unusable =
            senders.Where(entry => entry.Key.Destination == destination && entry.Value.Kind >= FeedKind.Srtp)
            .Select(entry => entry.Key.Sender);
        return new CaptureChoice(destination, [.. others, .. unusable]);
    }

    private string ExplainAbsence(CaptureReader capture) => capture switch
    {
        _ when refused != FeedKind.Unknown => $" holds {refused.Describe()}",
        _ when unauthenticated > 0 && senders.Count == 0 => $": {SrtpDecryptor.WrongKey}",
        { Fault: { } fault } => $" {fault}, and holds no H.264 or H.265 before that",
        { UnknownLinkType: { } type } when senders.Count == 0 => $" has link type {type}, which is not supported",
        _ => " holds no H.264 or H.265 over UDP (in RTP, in MPEG-TS or bare)",
    };

    private static string Describe(List<(UdpAddress Destination, Candidate Sender)> stream, int index)
    {
        (UdpAddress destination, Candidate first) = stream[0];
        string ssrc = first.Id.Ssrc is { } value ? $", SSRC 0x{value:X8}" : "";
        long packets = stream.Sum(found => found.Sender.Packets);
        return $"{index + 1} = {first.Id.Address} to {destination} ({first.Kind.Describe(first.Codec)}{ssrc}, {packets} packets)";
    }
}
