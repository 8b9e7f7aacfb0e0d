using System.Net;
using System.Text.RegularExpressions;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Serving;

/// <summary>Where an RTSP server listens: <c>rtsp://[USER:PASSWORD@][ADDRESS][:PORT][/PATH][?listen]</c>.</summary>
internal sealed partial record ListenUrl(IPEndPoint Address, string Path, string? User, string? Password)
{
    public const int DefaultPort = 8554;

    /// <summary>Whether an output asks us to be the server.</summary>
    public static bool Matches(string url) => ListenQuery().IsMatch(url);

    /// <summary>No address means loopback, and <c>*</c> means all. Null if it has another form.</summary>
    public static ListenUrl? Parse(string url)
    {
        GroupCollection parts = Form().Match(ListenQuery().Replace(url, string.Empty)).Groups;
        string host = parts["host"].Value switch
        {
            "" or "localhost" => "127.0.0.1",
            "*" => "0.0.0.0",
            var named => named,
        };
        return parts[0].Success
            && IPAddress.TryParse(host, out IPAddress? address) && (host.Contains(':') || host.Count('.') == 3)
            && SdpSection.Number(Part("port") ?? $"{DefaultPort}", ushort.MaxValue) is { } port
                ? new(new IPEndPoint(address, port), Part("path")?.TrimEnd('/') ?? string.Empty, Part("user"), Part("password"))
                : null;

        string? Part(string name) => parts[name].Length > 0 ? Uri.UnescapeDataString(parts[name].Value) : null;
    }

    [GeneratedRegex(@"\?listen(=1|=true)?\z", RegexOptions.IgnoreCase)]
    private static partial Regex ListenQuery();

    [GeneratedRegex(
        @"^rtsp://((?<user>[^:]*):(?<password>.+)@)?(?<host>\[[^]]+]|[^:/@]*)(:(?<port>[0-9]+))?(/(?<path>[^?@]*))?\z",
        RegexOptions.IgnoreCase)]
    private static partial Regex Form();
}
