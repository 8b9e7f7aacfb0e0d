using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sockets;
using StreamConceal.Transport.Srtp;

namespace StreamConceal.Transport.Sdp;

/// <summary>Picks the video and the audio of a session description, or says why there is no video that we can take.</summary>
internal static class SdpReader
{
    /// <summary>As many as there are dynamic payload types (RFC 3551 §3).</summary>
    private const int MostFormats = 32;

    /// <summary>Rows and columns.</summary>
    private const int MostFecSessions = 2;

    /// <exception cref="InputException">The file cannot be read or used.</exception>
    public static FeedDescription ReadFile(string path, SrtpKey? key = null)
    {
        using FileStream file = InputFile.Open(path);
        byte[] bytes = new byte[Math.Min(file.Length, InputLimits.SdpBytes + 1)];
        file.ReadExactly(bytes);
        return Read(bytes, path, new SdpSecurity(key, MayBePlain: false));
    }

    /// <exception cref="InputException">It describes no video that we can take. The message starts with the name.</exception>
    public static FeedDescription Read(ReadOnlySpan<byte> bytes, string name, SdpSecurity security = default)
    {
        if (bytes.Length > InputLimits.SdpBytes)
        {
            throw new InputException(
                $"{name}: the session description is larger than the limit of {InputLimits.SdpBytes >> 10} KiB");
        }

        List<SdpSection> sections = SdpSection.Parse(bytes);
        string? refusal = null;
        foreach (SdpSection section in sections.Where(section => section.Media == "video"))
        {
            int[] usable = [.. section.PayloadTypes.Where(type => Refusal(section, type, security) is null).Take(MostFormats)];
            if (usable.Length > 0)
            {
                return Describe(sections, section, usable, security);
            }

            refusal ??= section.PayloadTypes.Select(type => $", line {section.Line}: {Refusal(section, type, security)}")
                .FirstOrDefault();
        }

        throw new InputException(name + (refusal ?? ": the session description has no m=video line with a payload type"));
    }

    /// <summary>Fills in what all kinds of track have.</summary>
    public static T Locate<T>(T track, SdpSection section, int payloadType, SdpSecurity security)
        where T : Track
    {
        int port = section.Port ?? 0;
        int? declared = SdpSection.Number(SdpSection.Words(section.Attribute("rtcp") ?? "").FirstOrDefault(), ushort.MaxValue);
        return (T)((Track)track with
        {
            PayloadType = payloadType,
            Address = section.Address,
            Port = port,
            RtcpPort = section.Attribute("rtcp-mux") is not null ? port : declared ?? Math.Min(port + 1, ushort.MaxValue),
            Control = section.Attribute("control"),
            UsesFeedbackProfile = section.Protocol.EndsWith("AVPF", StringComparison.Ordinal),
            UsesSecureProfile = section.IsSecure && security.KeyOf(section) is not null,
            Key = security.KeyOf(section),
            Sources = ReadSources(section),
        });
    }

    /// <summary>RFC 4570 §3: <c>incl|excl IN IP4 GROUP SOURCE…</c>, where the group may be <c>*</c>.</summary>
    private static GroupSources? ReadSources(SdpSection section)
    {
        string[][] filters = [.. section.SourceFilters.Where(words => words is [_, _, _, var group, _, ..]
            && (group == "*" || group.Split('/')[0].Equals(section.Address, StringComparison.OrdinalIgnoreCase)))];
        bool excludes = Array.TrueForAll(filters, IsExclusion);
        return filters.Length == 0
            ? null
            : new GroupSources(
                [.. filters.Where(words => IsExclusion(words) == excludes).SelectMany(words => words[4..])], excludes);

        static bool IsExclusion(string[] words) => words[0].Equals("excl", StringComparison.OrdinalIgnoreCase);
    }

    private static string? Refusal(SdpSection section, int payloadType, SdpSecurity security) =>
        section.Encoding(payloadType).Name switch
        {
            _ when security.Problem(section) is { } problem => $"the video is {problem}",
            "H264" when section.Parameter(payloadType, "packetization-mode") == "2" =>
                "the video uses interleaved packetization mode 2, which is not supported; set the sender to mode 0 or 1",
            "H265" or "HEVC" when SdpSection.Number(section.Parameter(payloadType, "sprop-max-don-diff"), int.MaxValue) > 0 =>
                "the video is H.265 out of decoding order (sprop-max-don-diff), which is not supported",
            "H264" or "H265" or "HEVC" or "MP2T" or "PS" or "MP2P" or "MP1S" => null,
            "" => $"payload type {payloadType} has no line such as a=rtpmap:{payloadType} H264/90000",
            string other => $"the video is {PeerText.Printable(other)}, which is not supported; set the sender to H.264 or H.265",
        };

    private static FeedDescription Describe(List<SdpSection> sections, SdpSection video, int[] payloadTypes, SdpSecurity security)
    {
        // RFC 4588 §8.7: a session of retransmissions is grouped with its original, unless that is obvious.
        string[][] flows = [.. sections[0].Attributes("group").Select(SdpSection.Words).Where(words => words is ["FID", ..])];
        string? name = video.Attribute("mid");
        HashSet<string?> partners = [.. flows.Where(flow => flow.Contains(name)).SelectMany(flow => flow)];
        SdpSection rtx = sections
            .Where(other => other.Media == "video" && (flows.Length == 0 || partners.Contains(other.Attribute("mid")))
                && other.PayloadTypes.All(type => other.Encoding(type).Name == "RTX"))
            .Prepend(video)
            .FirstOrDefault(section => RtxTypes(section).ContainsKey(payloadTypes[0]), video);
        Dictionary<int, int?> rtxTypes = RtxTypes(rtx);
        VideoTrack[] formats =
            [.. payloadTypes.Select(type =>
                Locate(ReadVideo(video, type, rtxTypes.GetValueOrDefault(type)), video, type, security))];
        List<(string, string)> leftOut =
        [
            .. sections.Where(other => other != video && other.Media != "audio"
                && other.PayloadTypes.Any(type => IsMedia(other, type)))
                .Select(other =>
                    (other.Describe(other.PayloadTypes.First()), "of an SDP, one video and one audio track are carried")),
        ];
        AudioTrack? audio = SdpAudio.Choose(sections, security, formats[0].Key is not null, leftOut);
        int? red = video.PayloadTypes.Cast<int?>().FirstOrDefault(type => video.Encoding(type!.Value).Name == "RED");
        return new FeedDescription(formats[0] with { Alternatives = formats[1..] }, audio)
        {
            LeftOut = leftOut,
            RedPayloadType = red,
            RedRtxPayloadType = rtxTypes.GetValueOrDefault(red ?? -1),
            Fec = [.. sections.Where(CarriesFec).Take(MostFecSessions).Select(fec => Locate(new FecTrack(), fec, 0, security))],
            Retransmissions = rtx == video ? null : Locate(new RtxTrack(), rtx, formats[0].RtxPayloadType!.Value, security),
            Control = sections[0].Attribute("control"),
            IsRecording = (sections[0].Attribute("range") ?? video.Attribute("range"))?.Split('-') is [_, var end]
                && end.Any(digit => digit is >= '1' and <= '9'),
        };
    }

    private static bool IsMedia(SdpSection section, int payloadType) =>
        section.Encoding(payloadType).Name is var name and not ("RTX" or "RED")
            && !name.Contains("FEC", StringComparison.Ordinal);

    /// <summary>RFC 5109 §13, RFC 6015 §5.1, and the names that SMPTE 2022-1 equipment uses.</summary>
    private static bool CarriesFec(SdpSection section) => section.Port > 0 && section.PayloadTypes.Any()
        && section.PayloadTypes.All(type => section.Encoding(type).Name
            is "ULPFEC" or "PARITYFEC" or "1D-INTERLEAVED-PARITYFEC" or "2DPARITYFEC");

    /// <summary>The payload types of retransmissions, by those of their originals.</summary>
    private static Dictionary<int, int?> RtxTypes(SdpSection section)
    {
        Dictionary<int, int?> types = [];
        foreach (int type in section.PayloadTypes.Where(type => section.Encoding(type).Name == "RTX"))
        {
            if (SdpSection.Number(section.Parameter(type, "apt"), 127) is { } original)
            {
                types.TryAdd(original, type);
            }
        }

        return types;
    }

    private static VideoTrack ReadVideo(SdpSection section, int payloadType, int? rtx)
    {
        string[] feedback =
            [.. section.Attributes("rtcp-fb", payloadType).Select(value => string.Join(' ', SdpSection.Words(value)))];
        VideoSyntax syntax = (section.Encoding(payloadType).Name is "H265" or "HEVC" ? VideoCodec.H265 : VideoCodec.H264).Syntax;
        return new VideoTrack
        {
            Codec = syntax.Codec,
            IsMpegTs = section.Encoding(payloadType).Name == "MP2T",
            IsMpegPs = section.Encoding(payloadType).Name is "PS" or "MP2P" or "MP1S",
            ParameterSets = ReadParameterSets(
                string.Join(',', syntax.ParameterSetKeys.Select(key => section.Parameter(payloadType, key))), syntax),

            // gst-rtsp-server declares its retransmissions without the a=rtcp-fb line that should go with them.
            OffersNack = rtx is not null || feedback.Contains("nack", StringComparer.OrdinalIgnoreCase),
            OffersPli = feedback.Contains("nack pli", StringComparer.OrdinalIgnoreCase),
            LeastReportInterval = TimeSpan.FromMilliseconds(
                feedback.Max(line => line.Split(' ') is ["trr-int", var time] ? SdpSection.Number(time, int.MaxValue) : 0) ?? 0),
            RtxPayloadType = rtx,
        };
    }

    /// <summary>
    /// RFC 6184 §8.1, RFC 7798 §7.1. What is not a parameter set is passed over: the stream usually repeats them.
    /// </summary>
    private static List<byte[]> ReadParameterSets(string list, VideoSyntax syntax)
    {
        List<byte[]> sets = [];
        foreach (string item in list.Split(',', StringSplitOptions.TrimEntries))
        {
            string unpadded = item.Trim('"').TrimEnd('=');
            byte[] bytes = [.. AnnexBUnits.StartCode, .. new byte[unpadded.Length]];
            Span<byte> decoded = bytes.AsSpan(AnnexBUnits.StartCode.Length);
            if (!Convert.TryFromBase64String(unpadded.PadRight((unpadded.Length + 3) & ~3, '='), decoded, out _))
            {
                continue;
            }

            foreach (ReadOnlySpan<byte> unit in new AnnexBUnits(bytes))
            {
                if (unit.Length > syntax.HeaderLength && syntax.Describe(unit) is { IsParameterSet: true, IsCut: false })
                {
                    sets.Add(unit.ToArray());
                }
            }
        }

        return sets;
    }
}
