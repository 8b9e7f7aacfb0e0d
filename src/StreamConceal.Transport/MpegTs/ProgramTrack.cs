using System.Text;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Transport.MpegTs;

internal enum TrackKind
{
    Data,
    Video,
    Audio,
}

/// <summary>One elementary stream, as the map of its program declares it.</summary>
/// <param name="Id">Its PID, or its stream id in a program stream.</param>
/// <param name="Type">Its stream type (H.222.0 table 2-34).</param>
/// <param name="Info">Its descriptors.</param>
internal sealed record ProgramTrack(int Id, byte Type, byte[] Info)
{
    public const byte Aac = 0x0F;
    public const byte H264 = 0x1B;
    public const byte H265 = 0x24;

    /// <summary>Null unless it is video that we repair.</summary>
    public VideoCodec? Codec => CodecOf(Type);

    public TrackKind Kind => Identify().Kind;

    /// <summary>What it holds, as people call that.</summary>
    public string Format => Identify().Format;

    public static VideoCodec? CodecOf(byte type) => type switch
    {
        H264 => VideoCodec.H264,
        H265 => VideoCodec.H265,
        _ => null,
    };

    public static byte TypeOf(VideoCodec codec) => codec == VideoCodec.H265 ? H265 : H264;

    /// <summary>Such as <c>AC-3 audio (PID 0x102, deu)</c>.</summary>
    public override string ToString()
    {
        // ISO 639, DVB subtitles and teletext all begin with the language.
        string language = "";
        foreach (ReadOnlySpan<byte> descriptor in new Descriptors(Info))
        {
            language = descriptor is [0x0A or 0x56 or 0x59, >= 3, ..] && Text(descriptor[2..5]) is not "und" and var code
                ? $", {code}"
                : language;
        }

        return $"{Format} (PID 0x{Id:X}{language})";
    }

    private static string Text(ReadOnlySpan<byte> bytes) => PeerText.Printable(Encoding.Latin1.GetString(bytes));

    /// <summary>Types from 0x80 on are those of ATSC and SCTE, the tags those of DVB (EN 300 468 §6.1).</summary>
    private static (TrackKind, string)? Identify(ReadOnlySpan<byte> descriptor) => descriptor switch
    {
        [0x6A or 0x81, ..] => (TrackKind.Audio, "AC-3 audio"),
        [0x7A or 0xCC, ..] => (TrackKind.Audio, "E-AC-3 audio"),
        [0x7B, ..] => (TrackKind.Audio, "DTS audio"),
        [0x7F, _, 0x15, ..] => (TrackKind.Audio, "AC-4 audio"),
        [0x59, ..] => (TrackKind.Data, "DVB subtitles"),
        [0x46 or 0x56, ..] => (TrackKind.Data, "teletext"),
        [0x05, >= 4, ..] => Registered(descriptor[2..6]),

        // A metadata descriptor names its format after an application format of two bytes, or of six (§2.6.60).
        [0x26, >= 11, 0xFF, 0xFF, ..] => Registered(descriptor[9..13]),
        [0x26, >= 7, ..] => Registered(descriptor[5..9]),
        _ => null,
    };

    private static (TrackKind, string)? Registered(ReadOnlySpan<byte> identifier) => Text(identifier) switch
    {
        "AC-3" => (TrackKind.Audio, "AC-3 audio"),
        "EAC3" => (TrackKind.Audio, "E-AC-3 audio"),
        "Opus" => (TrackKind.Audio, "Opus audio"),
        "BSSD" => (TrackKind.Audio, "SMPTE 302M audio"),
        "DTS1" or "DTS2" or "DTS3" => (TrackKind.Audio, "DTS audio"),
        "AV01" or "AV1G" => (TrackKind.Video, "AV1"),
        "VP09" => (TrackKind.Video, "VP9"),
        "KLVA" => (TrackKind.Data, "KLV metadata"),
        "ID3 " => (TrackKind.Data, "ID3 metadata"),
        "VANC" => (TrackKind.Data, "SMPTE 2038 ancillary data"),
        _ => null,
    };

    private (TrackKind Kind, string Format) Identify() => Type switch
    {
        H264 => (TrackKind.Video, "H.264"),
        H265 => (TrackKind.Video, "H.265"),
        0x01 or 0x02 => (TrackKind.Video, "MPEG-2 video"),
        0x10 => (TrackKind.Video, "MPEG-4 video"),
        0x33 => (TrackKind.Video, "H.266"),
        0xEA => (TrackKind.Video, "VC-1"),
        0x03 or 0x04 => (TrackKind.Audio, "MPEG audio"),
        Aac => (TrackKind.Audio, "AAC audio"),
        0x11 => (TrackKind.Audio, "AAC audio in LATM"),
        0x81 => (TrackKind.Audio, "AC-3 audio"),
        0x84 or 0x87 => (TrackKind.Audio, "E-AC-3 audio"),
        0x86 => (TrackKind.Data, "SCTE 35 cues"),
        _ => IdentifyByDescriptors() ?? (TrackKind.Data, Type == 0x15 ? "metadata" : $"data of stream type 0x{Type:X2}"),
    };

    private (TrackKind, string)? IdentifyByDescriptors()
    {
        (TrackKind, string)? found = null;
        foreach (ReadOnlySpan<byte> descriptor in new Descriptors(Info))
        {
            found ??= Identify(descriptor);
        }

        return found;
    }
}
