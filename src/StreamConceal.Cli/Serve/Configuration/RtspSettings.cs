using System.Net;
using System.Net.NetworkInformation;
using Microsoft.Extensions.Configuration;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>The <c>Rtsp</c> section of the configuration.</summary>
internal sealed class RtspSettings
{
    public const string Section = "Rtsp";

    private const int MostReaders = 1000;

    private static readonly string[] Keys = ["Url", "User", "Password", "MaxReaders"];

    /// <summary>Where to listen; null for no server. Port 0 takes any free one.</summary>
    public IPEndPoint? Url { get; private set; } = new(IPAddress.Loopback, ListenUrl.DefaultPort);

    /// <summary>Whether nobody has asked for the server, so that it must give way to whoever else wants its port.</summary>
    public bool IsDefault { get; private set; } = true;

    public ReaderAccess Access { get; private set; } = new(User: null, Password: null);

    /// <summary>
    /// Without a password of its own, the server takes <paramref name="httpToken"/>, which guards the same pictures.
    /// </summary>
    public static RtspSettings Read(IConfigurationSection section, string? httpToken, List<OptionError> errors)
    {
        RtspSettings rtsp = new() { Access = new(User: null, httpToken) };
        foreach (IConfigurationSection entry in section.GetChildren())
        {
            Action<string>? store = entry.Key.ToLowerInvariant() switch
            {
                "url" => value => (rtsp.Url, rtsp.IsDefault) = (ParseUrl(value), false),
                "user" => value => rtsp.Access = rtsp.Access with { User = value.Trim() },
                "password" => value => rtsp.Access = rtsp.Access with { Password = ParsePassword(value) },
                "maxreaders" =>
                    value => rtsp.Access = rtsp.Access with { MaxReaders = (int)Quantity.Whole(value, 0, MostReaders) },
                _ => null,
            };
            errors.AddRange(store is null ? [new OptionError(entry.Path, Spelling.UnknownKey(entry.Key, Keys))] : []);
            StreamOptionsReader.Apply(store is null ? [] : [entry], errors, store!);
        }

        if (rtsp is { Access.Password: null, Url.Address: var address } && !IPAddress.IsLoopback(address))
        {
            errors.Add(new($"{Section}:Password", $"is needed, because {address} is not a loopback address"));
        }
        else if (rtsp.Access is { Password: null, User: not null })
        {
            errors.Add(new($"{Section}:Password", "is needed along with a user"));
        }

        return rtsp;
    }

    /// <summary>Whether a stream pulls from or pushes to another server on the default port of this machine.</summary>
    public static bool NamesDefaultPort(StreamOptions stream) => stream.Outputs.Append(stream.Input).Any(location =>
        Locations.SchemeOf(location) is not null
        && location[Math.Max(location.LastIndexOf('@') + 1, location.IndexOf('/') + 2)..] is var rest
        && Uri.TryCreate(
        $"rtsp://{(rest is [':' or '*', ..] ? "localhost" : null)}{rest.TrimStart('*')}", UriKind.Absolute, out Uri? url)
        && url.Port == ListenUrl.DefaultPort
        && IsThisMachine(url));

    private static bool IsThisMachine(Uri url) => url.IsLoopback
        || url.Host is "0.0.0.0" or "[::]"
        || url.Host.Split('.')[0].Equals(Environment.MachineName, StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(url.Host, out IPAddress? address)
            && IPGlobalProperties.GetIPGlobalProperties().GetUnicastAddresses().Any(own => own.Address.Equals(address)));

    private static IPEndPoint? ParseUrl(string text) => text.Equals("off", StringComparison.OrdinalIgnoreCase) ? null
        : ListenUrl.Parse(text) is { Path: "", Password: null } url ? url.Address
        : throw new FormatException($"'{Locations.Redact(text)}' is neither off nor of the form rtsp://IP-ADDRESS:PORT");

    // A password from a file or a Kubernetes secret often ends in a line break.
    private static string ParsePassword(string text) =>
        text.Trim() is { Length: > 0 } password ? password : throw new FormatException("must not be blank");
}
