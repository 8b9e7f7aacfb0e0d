using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Serving;

/// <summary>How a reader wants a track (RFC 2326 §12.39): on two channels of its connection, or two of its UDP ports.</summary>
internal readonly record struct TransportRequest(bool IsInterleaved, int Rtp, int Rtcp)
{
    /// <summary>The first of a Transport header's offers that we can serve. A <c>destination</c> is never followed.</summary>
    public static TransportRequest? Choose(string? header, int track) =>
        header?.ToLowerInvariant().Split(',').Select(offer => Read(offer, track)).FirstOrDefault(offer => offer is not null);

    private static TransportRequest? Read(string offer, int track)
    {
        string[] parts = offer.Split(';', StringSplitOptions.TrimEntries);
        bool isInterleaved = parts[0] == "rtp/avp/tcp";
        if (!(isInterleaved || parts[0] is "rtp/avp" or "rtp/avp/udp") || parts.Contains("multicast"))
        {
            return null;
        }

        (string key, int least, int most) = isInterleaved ? ("interleaved=", 0, 255) : ("client_port=", 1, ushort.MaxValue);
        string[] range = Array.Find(parts, part => part.StartsWith(key, StringComparison.Ordinal))?[key.Length..].Split('-')
            ?? [isInterleaved ? $"{2 * track}" : string.Empty];
        int? rtp = SdpSection.Number(range[0], most);
        int? rtcp = range.Length > 1 ? SdpSection.Number(range[1], most) : rtp + 1;
        return rtp >= least && rtcp >= least && rtcp <= most ? new(isInterleaved, rtp.Value, rtcp.Value) : null;
    }
}
