using System.Text.RegularExpressions;

namespace StreamConceal.Transport;

/// <summary>
/// Makes an address fit for a log, a report or a page. Any part of a URL may be a password, a token or a stream key, so only
/// what is known to be harmless is shown: the scheme, the host, the port, and the common words of cameras' paths.
/// </summary>
internal static partial class UrlSecrets
{
    private const string Hidden = "***";

    /// <summary>The path of a file stays as it is.</summary>
    public static string Redact(string location)
    {
        if (Url().Match(location) is not { Success: true } url)
        {
            return IsMistyped(location) ? Hidden : location;
        }

        (string scheme, string rest) = (url.Groups[1].Value, location[url.Length..]);
        int at = rest.LastIndexOf('@');
        int query = rest.IndexOfAny(['?', '#']) is >= 0 and int start ? start : rest.Length;
        string[] parts = at < query ? rest[(at + 1)..query].Split('/') : [Hidden];

        // An '@' after a '?', or after a path's '=', may lie within a secret as well as end one.
        if (!Authority().IsMatch(parts[0]) || (at > 0 && rest[..at].Contains('/') && rest[..at].Contains('=')))
        {
            return scheme + Hidden;
        }

        // What follows the name of an RTMP application is its stream key.
        int shown = 1 + parts.Skip(1).Take(scheme.StartsWith("rtmp", StringComparison.OrdinalIgnoreCase) ? 1 : parts.Length)
            .TakeWhile(part => CommonWords().IsMatch(part)).Count();
        string path = string.Join('/', shown < parts.Length ? [.. parts[..shown], Hidden] : parts);
        return scheme + (at > 0 ? $"{Hidden}@" : rest[..(at + 1)]) + path;
    }

    /// <summary>Whether it is no URL and names no file, but was probably meant as an address.</summary>
    public static bool IsMistyped(string location) =>
        !Url().IsMatch(location) && AddressLike().IsMatch(location) && !Path.Exists(location)
        && !(location.Contains('/') && Directory.Exists(Path.GetDirectoryName(location)));

    [GeneratedRegex("^([A-Za-z0-9+]{1,12}://)")]
    private static partial Regex Url();

    [GeneratedRegex(@"^(?:[A-Za-z0-9._-]*|\[[0-9A-Fa-f:.]+(?:%\w+)?\])(?::[0-9]{1,5})?\z")]
    private static partial Regex Authority();

    [GeneratedRegex(
        @"^(?>(?:streaming|stream|live|main|sub|camera|cam|channels|channel|ch|video|media|profile|preview|realmonitor|axis|amp|"
        + @"onvif|sdp|h26[45]|app|feed|[-_.])|[a-z](?![a-z0-9])|[0-9]{1,3}(?![0-9])){0,6}\z",
        RegexOptions.IgnoreCase)]
    private static partial Regex CommonWords();

    /// <summary>A scheme with a slip, a user with a password, or a host with a port or a query.</summary>
    [GeneratedRegex(
        @"://|^\W*(?:rt[a-z]{1,3}|udp|srt|rist|https?)\s*(?:[:;]\s*[/\\]|//)|:.*@|^[\w.-]+:[0-9]+[/?]|^[0-9.]{7,15}/|\?\w+=",
        RegexOptions.IgnoreCase)]
    private static partial Regex AddressLike();
}
