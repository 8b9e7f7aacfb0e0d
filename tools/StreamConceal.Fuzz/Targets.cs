using System.Buffers.Binary;
using System.Text;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Impairment.Traces;
using StreamConceal.Transport;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegPs;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Serving;
using StreamConceal.Transport.Sources;
using H265 = StreamConceal.Transport.Bitstream.H265;

namespace StreamConceal.Fuzz;

/// <summary>One entry for each parser. Any exception that it lets out, and any hang, is a finding.</summary>
internal static class Targets
{
    private const string Sdp = """
        m=video 5004 RTP/AVPF 96 97
        a=rtpmap:96 H264/90000
        a=rtcp-fb:96 nack pli
        a=rtpmap:97 rtx/90000
        a=fmtp:97 apt=96
        m=audio 5006 RTP/AVP 98
        a=rtpmap:98 mpeg4-generic/48000
        a=fmtp:98 config=1188
        """;

    public static IReadOnlyDictionary<string, Action<byte[]>> All { get; } = new Dictionary<string, Action<byte[]>>
    {
        ["rtp"] = Refusing<InputException>(Receive),
        ["rtcp"] = ReadRtcp,
        ["recovery"] = Refusing<InputException>(Recover),
        ["depacketizer"] = Depacketize,
        ["h264"] = ReadH264,
        ["h265"] = ReadH265,
        ["sdp"] = Refusing<InputException>(bytes => SdpReader.Read(bytes, "fuzz")),
        ["rtsp"] = Refusing<InvalidDataException>(Refusing<InputException>(ReadRtsp)),
        ["mpegts"] = Refusing<InputException>(Demultiplex),
        ["mpegps"] = Refusing<InputException>(bytes => Feed(
            new PsDemuxer(Assembler(VideoCarrier.MpegTs, new CheckingSink()), new AudioOutlet(new CheckingSink()),
                NullLogger.Instance, null),
            bytes,
            1400)),
        ["server"] = Refusing<InvalidDataException>(Serve),
        ["capture"] = Refusing<InputException>(ReadCapture),
        ["trace"] = Refusing<FormatException>(bytes => LossTrace.Read(new StreamReader(new MemoryStream(bytes)), "fuzz")),
    };

    private static Action<byte[]> Refusing<TRefusal>(Action<byte[]> target)
        where TRefusal : Exception => bytes =>
        {
            try
            {
                target(bytes);
            }
            catch (TRefusal refusal) when (!refusal.Message.Contains('\n'))
            {
            }
        };

    /// <summary>The whole receiver: sender choice, reordering, retransmission, audio and feedback.</summary>
    private static void Receive(byte[] bytes)
    {
        CheckingSink sink = new();
        FeedReceiver receiver = new(sink, new InputSettings(), new ReceptionCounters(), NullLogger.Instance);
        FeedDescription description = SdpReader.Read(Encoding.ASCII.GetBytes(Sdp), "fuzz");
        receiver.Begin(
            (bytes.Length % 4) switch
            {
                0 => null,
                1 => description with { Audio = description.Audio! with { Packing = default } },
                2 => description with { Retransmissions = new RtxTrack { PayloadType = 97, Port = 5007 } },
                _ => description,
            },
            sink);
        Play(receiver, bytes);
    }

    private static void Play(FeedReceiver receiver, byte[] script)
    {
        foreach (RecordedDatagram datagram in PacketScript.Read(script))
        {
            while (receiver.NextDeadline is { } deadline && deadline <= datagram.Time)
            {
                receiver.AdvanceTo(deadline);
                CheckingSink.Require(!(receiver.NextDeadline <= deadline), "a deadline that has been met goes away");
            }

            receiver.OnDatagram(new Datagram(datagram.Payload, datagram.Time, datagram.Source, datagram.Destination));
        }

        receiver.Complete();
    }

    /// <summary>The receiver with FEC, RED, a second path and an automatic latency, and so with many late packets.</summary>
    private static void Recover(byte[] bytes)
    {
        InputSettings settings = new()
        {
            SecondPathAt = UdpAddress.From([192, 0, 2, 9], 5007),
            LatencyBounds = (TimeSpan.Zero, TimeSpan.FromMilliseconds(20)),
        };
        Play(new FeedReceiver(new CheckingSink(), settings, new ReceptionCounters(), NullLogger.Instance), bytes);
    }

    private static void ReadRtcp(byte[] bytes)
    {
        SenderReports reports = new() { Video = (default, 1) };
        reports.TryRead(new Datagram(bytes, default, default, default), isAudio: false, out _);
        RtcpWriter writer = new(new byte[32], ownSsrc: 2);
        new ReceptionStatistics().WriteBlock(ref writer, 1, reports.OfVideo, TimeSpan.FromSeconds(1));
    }

    private static void Depacketize(byte[] bytes)
    {
        AccessUnitAssembler assembler = Assembler(VideoCarrier.Rtp, new CheckingSink());
        assembler.SetCodec((VideoCodec)(bytes.Length % 2));
        NalDepacketizer depacketizer = new(assembler, 96);
        foreach (RecordedDatagram datagram in PacketScript.Read(bytes))
        {
            if (RtpPacket.TryParse(datagram.Payload, out RtpPacket packet))
            {
                depacketizer.OnPacket(packet, datagram.Time, lostBefore: packet.Header.Sequence >> 14);
            }
        }

        depacketizer.Complete();
    }

    /// <summary>Parameter sets and slice headers, and the splitting of a bare stream into pictures.</summary>
    private static void ReadH264(byte[] bytes)
    {
        if (new HeaderReader().Read(bytes) is { } header)
        {
            header.WriteEmptySlice(new byte[SliceHeader.EmptySliceCapacity]);
        }

        Feed(new AnnexBReader(Assembler(VideoCarrier.AnnexB, new CheckingSink())), bytes, 1 + (bytes.Length % 97));
    }

    private static void ReadH265(byte[] bytes)
    {
        H265.HeaderReader reader = new();
        H265.H265PictureSequence sequence = new();
        foreach (byte[] piece in bytes.Chunk(200))
        {
            reader.Read(piece, out _)?.WriteEmptySlice(new byte[H265.SliceHeader.EmptySliceCapacity]);
            if (sequence.Read(piece) is { IsSkipped: false })
            {
                FrameTiming timing = new() { Interval = 3000, IsGiven = true, Reorders = bytes.Length % 2 == 0 };
                sequence.PlanStandIns(
                    3000 * piece[^1], new PossibleLoss(piece[^1], MayBeUncounted: true), timing, new StandIns());
                sequence.NoteDecoded(3000 * piece[^1], resetsOrder: false, timing);
            }
        }

        AccessUnitAssembler assembler = Assembler(VideoCarrier.AnnexB, new CheckingSink());
        assembler.SetCodec(VideoCodec.H265);
        Feed(new AnnexBReader(assembler), bytes, 1 + (bytes.Length % 97));
    }

    private static void Demultiplex(byte[] bytes)
    {
        // Random changes would never get past the checksums of the tables.
        for (int at = 0; at + TsPacket.Length <= bytes.Length; at += TsPacket.Length)
        {
            if (bytes.AsSpan(at) is [_, >= 0x40, _, _, 0, 0 or 2, 0xB0, >= 4 and <= 180 and var length, ..])
            {
                Span<byte> section = bytes.AsSpan(at + 5, 3 + length);
                BinaryPrimitives.WriteUInt32BigEndian(section[^4..], SectionReader.Checksum(section[..^4]));
            }
        }

        CheckingSink sink = new();
        SideTrackQueue others = new(keepsAudio: true, NullLogger.Instance);
        Feed(new TsDemuxer(Assembler(VideoCarrier.MpegTs, sink), new AudioOutlet(sink), null, NullLogger.Instance, others), bytes,
            1472);
        if (others.Program is { } program)
        {
            TsWriter writer = new(VideoCodec.H264);
            writer.WritePicture(program, [0, 0, 1, 5], timestamp: 0, decodingTime: 0, isKeyframe: true);
            others.Take(long.MaxValue, (pid, unit, _) => writer.WriteUnit(pid, unit));
        }
    }

    private static void ReadCapture(byte[] bytes)
    {
        using CaptureSource source = new(() => new MemoryStream(bytes), "fuzz", new InputSettings(), NullLogger.Instance);
        source.Run(new CheckingSink(), CancellationToken.None);
    }

    private static void ReadRtsp(byte[] bytes)
    {
        RtspFramer framer = new();
        RtspUrl url = RtspUrl.Parse("rtsp://me:secret@camera/live");
        RtspAuthenticator authenticator = new("me", "secret");
        foreach (byte[] piece in bytes.Chunk(1 + (bytes.Length % 512)))
        {
            piece.CopyTo(framer.GetSpace());
            framer.Advance(piece.Length);
            for (bool hasMore = true; hasMore;)
            {
                hasMore = framer.TryReadPacket(out _, out _);
                if (!hasMore && framer.ReadMessage() is { } message)
                {
                    hasMore = true;
                    authenticator.Accept(message.Headers("WWW-Authenticate"));
                    RtspPresentation? presentation = message.Body.Length > 0 ? RtspPresentation.Read(message, url) : null;
                    string echoed =
                        $"{authenticator.Authorize("PLAY", url.Target)}{message.Header("Session")}{presentation?.SessionUrl}"
                        + $"{presentation?.UrlOf(presentation.Description.Video)}"
                        + $"{message.Parameter("Transport", "server_port", 1)}";
                    CheckingSink.Require(!echoed.AsSpan().ContainsAny('\r', '\n'), "a reply cannot add a line to a request");
                    CheckingSink.Require(
                        url.Redirect(message.Header("Location") ?? "")?.Host is null or "camera", "the host stays");
                }
            }
        }
    }

    /// <summary>What the RTSP server reads of a reader's requests.</summary>
    private static void Serve(byte[] bytes)
    {
        (RtspFramer framer, DigestGuard guard) = (new(), new());
        foreach (byte[] piece in bytes.Chunk(1 + (bytes.Length % 512)))
        {
            piece.CopyTo(framer.GetSpace());
            framer.Advance(piece.Length);
            while (framer.TryReadPacket(out _, out _) || (framer.ReadMessage() is { } request && Check(request)))
            {
            }
        }

        bool Check(RtspMessage request)
        {
            CheckingSink.Require(
                !guard.Admits(request, new ReaderAccess(User: null, "secret")), "nobody gets in without the password");
            CheckingSink.Require(TransportRequest.Choose(
                request.Header("Transport"), track: 0) is null or { Rtp: >= 0, Rtcp: >= 0 }, "ports exist");
            return true;
        }
    }

    private static AccessUnitAssembler Assembler(VideoCarrier carrier, IMediaSink sink)
    {
        AccessUnitAssembler assembler = new(sink, new ReceptionCounters(), NullLogger.Instance);
        assembler.Restart(carrier);
        return assembler;
    }

    private static void Feed(IByteStreamReader reader, byte[] bytes, int size)
    {
        foreach (byte[] piece in bytes.Chunk(size))
        {
            reader.Read(piece, default);
        }

        reader.Complete();
    }
}
