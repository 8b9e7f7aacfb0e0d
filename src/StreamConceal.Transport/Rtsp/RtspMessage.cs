using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Rtsp;

/// <summary>A request or a reply (RFC 2326 §4).</summary>
internal sealed class RtspMessage
{
    private readonly List<(string Name, string Value)> headers = [];

    public RtspMessage(string head)
    {
        string[] lines = head.Split('\n');
        string[] words = SdpSection.Words(lines[0]);
        Status = words is [var version, var code, ..] && version.StartsWith("RTSP/", StringComparison.Ordinal)
            ? SdpSection.Number(code, 999)
            : null;
        IsRequest = words is [_, _, "RTSP/1.0"];
        (Method, Target) = IsRequest ? (words[0], Clean(words[1])) : (string.Empty, string.Empty);
        foreach (string line in lines.Skip(1))
        {
            if (line is [' ' or '\t', ..] && headers.Count > 0)
            {
                headers[^1] = (headers[^1].Name, $"{headers[^1].Value} {Clean(line)}");
            }
            else if (line.Split(':', 2) is [var name, var value])
            {
                headers.Add((name.Trim(), Clean(value)));
            }
        }
    }

    /// <summary>Null unless it is a reply.</summary>
    public int? Status { get; }

    public bool IsRequest { get; }

    /// <summary>Empty in a reply.</summary>
    public string Method { get; }

    /// <summary>The URL of a request.</summary>
    public string Target { get; }

    public bool IsSuccess => Status is >= 200 and < 300;

    public int? Sequence => SdpSection.Number(Header("CSeq"), int.MaxValue);

    public byte[] Body { get; set; } = [];

    public string? Header(string name) => Headers(name).FirstOrDefault();

    public IEnumerable<string> Headers(string name) =>
        headers.Where(header => header.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Select(header => header.Value);

    /// <summary>The first number of a parameter such as <c>server_port=6970-6971</c>, or the second.</summary>
    public int? Parameter(string header, string key, int index = 0) => SdpSection.Number(
        Header(header)?.Split(';')
            .Select(part => part.Split('=', 2, StringSplitOptions.TrimEntries))
            .FirstOrDefault(pair => pair.Length == 2 && pair[0].Equals(key, StringComparison.OrdinalIgnoreCase))?[1]
            .Split('-')
            .ElementAtOrDefault(index),
        ushort.MaxValue);

    /// <summary>Values such as the session come back in our requests, where a control character could forge a line.</summary>
    private static string Clean(string value) => string.Concat(value.Where(character => !char.IsControl(character))).Trim();
}
