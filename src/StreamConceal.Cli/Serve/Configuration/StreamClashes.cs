using System.Net;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>
/// Finds streams that would listen on one port, write to one place, or write over what another reads. It binds and resolves
/// nothing.
/// </summary>
internal static class StreamClashes
{
    /// <summary>The configuration was read from <paramref name="file"/>, if that is given.</summary>
    public static List<OptionError> Find(IReadOnlyDictionary<string, StreamOptions> streams, string? file) =>
        [.. FindPorts(streams), .. FindPlaces(streams, file)];

    private static string KeyOf(string stream, string key) => $"{ServiceSettings.StreamsSection}:{stream}:{key}";

    private static List<OptionError> FindPorts(IReadOnlyDictionary<string, StreamOptions> streams)
    {
        List<OptionError> errors = [];
        Dictionary<(int Number, IPAddress? Address), (string Key, Port Port)> byAddress = [];
        Dictionary<int, (string Key, Port Port)> byNumber = [];
        foreach ((string name, StreamOptions options) in streams)
        {
            string input = KeyOf(name, nameof(options.Input));
            try
            {
                Port[] ports = PortsOf(options.Input);
                errors.AddRange((
                    from port in ports
                    let other = port.Address is null ? byNumber.GetValueOrDefault(port.Number)
                        : byAddress.GetValueOrDefault(
                            (port.Number, port.Address), byAddress.GetValueOrDefault((port.Number, null)))
                    where other.Key is not null
                    select new OptionError(input, Describe(port, other.Port, other.Key))).Take(1));
                foreach (Port port in ports)
                {
                    byAddress.TryAdd((port.Number, port.Address), (input, port));
                    byNumber.TryAdd(port.Number, (input, port));
                }
            }
            catch (InputException failure)
            {
                errors.Add(new OptionError(input, failure.Message));
            }
        }

        return errors;
    }

    private static IEnumerable<OptionError> FindPlaces(IReadOnlyDictionary<string, StreamOptions> streams, string? file)
    {
        Dictionary<string, (string? Stream, string Use)> taken = [];
        if (file is not null)
        {
            taken[Locations.Identify(file)] = (null, "the configuration");
        }

        // One stream may well send to the address at which another listens.
        foreach ((string stream, Place place) in
            from stream in streams
            from place in Place.AllOf(stream.Value)
            where place.IsWritten || Locations.SchemeOf(place.Location) is null
            orderby place.IsWritten
            select (stream.Key, place))
        {
            (string key, string identity) = (KeyOf(stream, place.Key), place.Identity);
            if (!taken.TryAdd(identity, (stream, $"{(place.IsWritten ? "written" : "read")} by {key}"))
                && place.IsWritten && taken[identity].Stream != stream)
            {
                yield return new(key, $"{Locations.Redact(place.Location)} is also {taken[identity].Use}");
            }
        }
    }

    private static string Describe(Port port, Port other, string otherKey) =>
        $"port {port.Number} is also used by {otherKey}"
        + (port.IsRtcp || other.IsRtcp ? "; RTP takes the next port too, for RTCP" : string.Empty);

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
    private sealed record Port(IPAddress? Address, int Number, bool IsRtcp);
}
