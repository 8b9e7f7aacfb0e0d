using System.Net;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>Finds streams that would listen on one port or write to one place. It binds and resolves nothing.</summary>
internal static class StreamClashes
{
    private const string Nowhere = "null";

    public static List<OptionError> Find(IReadOnlyDictionary<string, StreamOptions> streams)
    {
        List<OptionError> errors = [];
        List<(string Key, Port Port)> taken = [];
        Dictionary<string, string> written = [];
        foreach ((string name, StreamOptions options) in streams)
        {
            string path = $"{ServiceSettings.StreamsSection}:{name}";
            string input = $"{path}:{nameof(options.Input)}";
            try
            {
                Port[] ports = PortsOf(options.Input);
                errors.AddRange((
                    from port in ports
                    from other in taken
                    where port.Overlaps(other.Port)
                    select new OptionError(input, Describe(port, other.Port, other.Key))).Take(1));
                taken.AddRange(ports.Select(port => (input, port)));
            }
            catch (InputException failure)
            {
                errors.Add(new OptionError(input, failure.Message));
            }

            foreach ((string key, string place) in PlacesOf(options).DistinctBy(each => Locations.Identify(each.Place)))
            {
                string identity = Locations.Identify(place);
                if (!written.TryAdd(identity, $"{path}:{key}"))
                {
                    errors.Add(new($"{path}:{key}", $"{Locations.Redact(place)} is also written by {written[identity]}"));
                }
            }
        }

        return errors;
    }

    private static string Describe(Port port, Port other, string otherKey) =>
        $"port {port.Number} is also used by {otherKey}"
        + (port.IsRtcp || other.IsRtcp ? "; RTP takes the next port too, for RTCP" : string.Empty);

    private static IEnumerable<(string Key, string Place)> PlacesOf(StreamOptions options) => options.Outputs
        .Select((output, index) => (Key: $"{nameof(options.Outputs)}:{index}", Place: output))
        .Append((Key: nameof(options.Report), Place: options.Report ?? Nowhere))
        .Append((Key: nameof(options.OutputSdp), Place: options.OutputSdp ?? Nowhere))
        .Where(each => each.Place != Nowhere);

    private static Port[] PortsOf(string input)
    {
        if (UdpUrl.Matches(input))
        {
            (string host, int number) = UdpUrl.Parse(input);
            Port media = new(AddressOf(host), number, IsRtcp: false);
            return number % 2 == 0 && Locations.SchemeOf(input) == "rtp"
                ? [media, new(media.Address, number + 1, IsRtcp: true)]
                : [media];
        }

        if (Locations.SchemeOf(input) is { } scheme)
        {
            return scheme == "rtsp"
                ? []
                : throw new InputException($"{scheme}:// is no known input: use rtp://, udp:// or rtsp://");
        }

        // A file that is missing may yet be written by its sender, so the stream waits for it.
        if (input.EndsWith(".sdp", StringComparison.OrdinalIgnoreCase) && File.Exists(input))
        {
            FeedDescription feed = SdpReader.ReadFile(input);
            Track?[] tracks = [feed.Video, feed.Audio, feed.Retransmissions];
            return [.. tracks.OfType<Track>().Where(track => track.Port > 0).SelectMany(PortsOf)];
        }

        return [];
    }

    private static Port[] PortsOf(Track track)
    {
        IPAddress? group = AddressOf(track.Address) is { } address && UdpPort.IsMulticast(address) ? address : null;
        return [new(group, track.Port, IsRtcp: false), new(group, track.RtcpPort, IsRtcp: true)];
    }

    private static IPAddress? AddressOf(string? host) =>
        IPAddress.TryParse(host, out IPAddress? address) && !address.Equals(IPAddress.Any) && !address.Equals(IPAddress.IPv6Any)
            ? address
            : null;

    /// <summary>A port on one address, or on what may be any.</summary>
    private sealed record Port(IPAddress? Address, int Number, bool IsRtcp)
    {
        public bool Overlaps(Port other) =>
            Number == other.Number && (Address is null || other.Address is null || Address.Equals(other.Address));
    }
}
