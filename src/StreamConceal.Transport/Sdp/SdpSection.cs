using System.Globalization;
using System.Text;

namespace StreamConceal.Transport.Sdp;

/// <summary>
/// The session part or one media part of an SDP (RFC 8866), read leniently: cameras leave out required lines,
/// and editors change encoding, case and spacing.
/// </summary>
internal sealed class SdpSection
{
    private const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;

    private readonly List<(string Name, string Value)> attributes = [];
    private readonly string[] mediaLine;
    private readonly SdpSection? session;

    private SdpSection(string[] mediaLine, int line, SdpSection? session) =>
        (this.mediaLine, Line, this.session, Address) = (mediaLine, line, session, session?.Address);

    /// <summary>The number of its m= line.</summary>
    public int Line { get; }

    public string Media => Word(0).ToLowerInvariant();

    public int? Port => Number(Word(1).Split('/')[0], ushort.MaxValue);

    public string Protocol => Word(2).ToUpperInvariant();

    public bool IsSecure => Protocol.Contains("SAVP", StringComparison.Ordinal);

    /// <summary>
    /// The words of each <c>a=source-filter</c> line that applies: its own, or else the session's (RFC 4570 §3).
    /// </summary>
    public IEnumerable<string[]> SourceFilters =>
        (Attribute("source-filter") is null ? session ?? this : this).Attributes("source-filter").Select(Words);

    public IEnumerable<int> PayloadTypes => mediaLine.Skip(3).Select(word => Number(word, 127)).OfType<int>().Distinct();

    public string? Address { get; private set; }

    /// <summary>The session part, followed by the media parts.</summary>
    public static List<SdpSection> Parse(ReadOnlySpan<byte> bytes)
    {
        List<SdpSection> sections = [new SdpSection([], 0, session: null)];
        int number = 0;
        foreach (ReadOnlySpan<char> line in Decode(bytes).AsSpan().EnumerateLines())
        {
            number++;
            if (line.ToString().Split('=', 2, StringSplitOptions.TrimEntries) is not [[char type], string value])
            {
                continue;
            }

            switch (char.ToLowerInvariant(type))
            {
                case 'm':
                    sections.Add(new SdpSection(Words(value), number, sections[0]));
                    break;
                case 'c' when Words(value) is [_, _, string address, ..]:
                    sections[^1].Address = address.Split('/')[0];
                    break;
                case 'a':
                    string[] parts = value.Split(':', 2, StringSplitOptions.TrimEntries);
                    sections[^1].attributes.Add((parts[0].ToLowerInvariant(), parts.ElementAtOrDefault(1) ?? ""));
                    break;
            }
        }

        return sections;
    }

    public static string[] Words(string text) => text.Split((char[]?)null, Tidy);

    public static int? Number(string? text, int max) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) && value <= max ? value : null;

    public string? Attribute(string name) => attributes.Find(attribute => attribute.Name == name).Value;

    public IEnumerable<string> Attributes(string name) =>
        attributes.Where(attribute => attribute.Name == name).Select(attribute => attribute.Value);

    /// <summary>The values of attributes such as <c>a=rtpmap:96 …</c> that apply to a payload type.</summary>
    public IEnumerable<string> Attributes(string name, int payloadType) => Attributes(name)
        .Select(value => value.Split((char[]?)null, 2, Tidy))
        .Where(parts => parts.Length == 2 && (parts[0] == "*" || Number(parts[0], 127) == payloadType))
        .Select(parts => parts[1]);

    /// <summary>
    /// The encoding's name in capitals, its clock rate and its channels. The static types are those of RFC 3551 §6.
    /// </summary>
    public (string Name, int? ClockRate, int? Channels) Encoding(int payloadType)
    {
        string map = Attributes("rtpmap", payloadType).FirstOrDefault() ?? payloadType switch
        {
            0 => "PCMU/8000",
            8 => "PCMA/8000",
            9 => "G722/8000",
            14 => "MPA",
            18 => "G729/8000",
            26 => "JPEG",
            33 => "MP2T",
            _ => "",
        };
        string[] parts = map.Split('/', StringSplitOptions.TrimEntries);
        return (parts[0].ToUpperInvariant(), Number(parts.ElementAtOrDefault(1), 384_000),
            Number(parts.ElementAtOrDefault(2), 8));
    }

    /// <summary>Names the track for a log, as in <c>G726-32 audio</c>.</summary>
    public string Describe(int payloadType) =>
        PeerText.Printable(Encoding(payloadType).Name is { Length: > 0 } name ? $"{name} {Media}"
            : $"{Media} of payload type {payloadType}");

    /// <summary>One <c>key=value</c> of a payload type's <c>a=fmtp</c> line.</summary>
    public string? Parameter(int payloadType, string key) => Attributes("fmtp", payloadType)
        .SelectMany(line => line.Split(';', Tidy))
        .Select(pair => pair.Split('=', 2, StringSplitOptions.TrimEntries))
        .FirstOrDefault(pair => pair.Length == 2 && pair[0].Equals(key, StringComparison.OrdinalIgnoreCase))?[1];

    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => System.Text.Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => System.Text.Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => System.Text.Encoding.BigEndianUnicode,
            _ => System.Text.Encoding.UTF8,
        };
        return encoding.GetString(bytes).Trim('\uFEFF', '\0', '\u001A');
    }

    private string Word(int index) => mediaLine.ElementAtOrDefault(index) ?? "";
}
