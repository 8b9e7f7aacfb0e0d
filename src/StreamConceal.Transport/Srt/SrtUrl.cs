using System.Globalization;
using System.Text;

namespace StreamConceal.Transport.Srt;

/// <summary>An srt:// URL, with the options that FFmpeg and srt-live-transmit share. As text, it shows none of them.</summary>
internal sealed class SrtUrl
{
    private const string Scheme = "srt://";

    private SrtUrl(string host, int port) => (Host, Port, IsListener) = (host, port, host is "" or "0.0.0.0" or "::");

    public string Host { get; }

    public int Port { get; }

    public bool IsListener { get; private set; }

    public string? Passphrase { get; private set; }

    /// <summary>The bytes of the AES key that we propose.</summary>
    public int? KeyLength { get; private set; }

    public string? StreamId { get; private set; }

    public TimeSpan? Latency { get; private set; }

    public static bool Matches(string input) => input.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase);

    /// <exception cref="InputException">It has no port, or a wrong option. The message repeats no option's text.</exception>
    public static SrtUrl Parse(string text)
    {
        string[] parts = text[Scheme.Length..].Split('?', 2);
        string authority = parts[0].TrimStart('@').TrimEnd('/');
        int colon = authority.LastIndexOf(':');
        string host = authority[..Math.Max(0, colon)].Trim('[', ']');
        if (colon < 0 || !ushort.TryParse(authority.AsSpan(colon + 1), out ushort port) || port == 0
            || (host.Length > 0 && Uri.CheckHostName(host) == UriHostNameType.Unknown))
        {
            throw new InputException("The srt:// URL needs the form srt://HOST:PORT?OPTIONS, with a port from 1 to 65535");
        }

        SrtUrl url = new(host, port);
        foreach (string[] pair in parts.Skip(1).SelectMany(query => query.Split('&')).Select(option => option.Split('=', 2)))
        {
            if (pair is not [""] && url.Take(pair[0].ToLowerInvariant(), Uri.UnescapeDataString(pair[^1])) is { } problem)
            {
                throw new InputException($"{url}: {problem}");
            }
        }

        return url.IsListener || host.Length > 0 ? url : throw new InputException($"{url}: a caller needs a host");
    }

    public override string ToString() => Host.Contains(':') ? $"{Scheme}[{Host}]:{Port}" : $"{Scheme}{Host}:{Port}";

    /// <summary>Gives what is wrong with an option, or null.</summary>
    private string? Take(string name, string value)
    {
        int number = int.TryParse(value, NumberStyles.None, CultureInfo.InvariantCulture, out int parsed) ? parsed : -1;
        switch (name)
        {
            case "mode":
                IsListener = value is "listener" or "server";
                return IsListener || value is "caller" or "client" ? null : "the mode must be caller or listener";
            case "passphrase":
                Passphrase = value;
                return Encoding.UTF8.GetByteCount(value) is >= 10 and <= 79
                    ? null
                    : "the passphrase must have 10 to 79 characters";
            case "pbkeylen":
                KeyLength = number;
                return number is 0 or 16 or 24 or 32 ? null : "pbkeylen must be 16, 24 or 32";
            case "streamid":
                StreamId = value;
                return Encoding.UTF8.GetByteCount(value) <= 512 ? null : "the streamid must have at most 512 characters";
            case "latency" or "rcvlatency":
                // srt-live-transmit counts milliseconds, and FFmpeg microseconds. No useful value fits both.
                Latency = number > 10_000 ? TimeSpan.FromMicroseconds(number) : TimeSpan.FromMilliseconds(number);
                return number is >= 0 and <= 10_000_000 ? null : "the latency must be a number of milliseconds, up to 10000";
            default:
                return name == "transtype" && value == "live"
                    ? null
                    : "the options are mode, passphrase, pbkeylen, streamid and latency; write & in a value as %26";
        }
    }
}
