using System.Security.Cryptography;
using System.Text;

namespace StreamConceal.Transport.Rtsp;

/// <summary>
/// Answers Basic (RFC 7617) and Digest (RFC 7616) challenges. Once a server has offered Digest, it never gets Basic.
/// </summary>
internal sealed class RtspAuthenticator(string user, string password)
{
    private Dictionary<string, string>? digest;
    private bool usesBasic;
    private int uses;

    /// <summary>Gives the client's nonce.</summary>
    public Func<string> NewNonce { get; init; } = () => RandomNumberGenerator.GetHexString(16, lowercase: true);

    /// <summary>Takes the challenges of a 401 reply; false if there is none that we can answer.</summary>
    public bool Accept(IEnumerable<string> challenges)
    {
        List<string> offers = [.. challenges.SelectMany(SplitChallenges)];
        Dictionary<string, string>? offered = offers
            .Where(offer => offer.StartsWith("Digest ", StringComparison.OrdinalIgnoreCase))
            .Select(offer => ReadParameters(offer["Digest ".Length..]))
            .FirstOrDefault(parameters => parameters.ContainsKey("nonce") && AlgorithmOf(parameters) is "MD5" or "SHA-256");
        (digest, uses) = offered is null ? (digest, uses) : (offered, 0);
        usesBasic = digest is null && offers.Exists(offer => offer.StartsWith("Basic", StringComparison.OrdinalIgnoreCase));
        return offered is not null || usesBasic;
    }

    /// <summary>The value of the Authorization header; null before any challenge.</summary>
    public string? Authorize(string method, string url)
    {
        if (digest is null)
        {
            return usesBasic ? $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{password}"))}" : null;
        }

        (string realm, string nonce) = (digest.GetValueOrDefault("realm", ""), digest["nonce"]);
        string header = $"Digest username={Quote(user)}, realm={Quote(realm)}, nonce={Quote(nonce)}, uri={Quote(url)}";
        if (digest.GetValueOrDefault("qop", "").Split(',', StringSplitOptions.TrimEntries).Contains("auth"))
        {
            string own = NewNonce();
            header += $", qop=auth, nc={++uses:x8}, cnonce={Quote(own)}";
            nonce += $":{uses:x8}:{own}:auth";
        }

        header += $", response={Quote(Hash($"{Hash($"{user}:{realm}:{password}")}:{nonce}:{Hash($"{method}:{url}")}"))}";
        header += digest.TryGetValue("opaque", out string? opaque) ? $", opaque={Quote(opaque)}" : "";
        return header + (digest.ContainsKey("algorithm") ? $", algorithm={AlgorithmOf(digest)}" : "");
    }

    /// <summary>
    /// One header may hold several (RFC 7235 §4.1): each starts after a comma, with a word that no "=" follows.
    /// </summary>
    private static IEnumerable<string> SplitChallenges(string header)
    {
        (int start, bool isQuoted) = (0, false);
        for (int i = 0; i < header.Length; i++)
        {
            isQuoted ^= header[i] == '"';
            if (isQuoted && header[i] == '\\')
            {
                i++;
            }
            else if (!isQuoted && header[i] == ',' && StartsWithScheme(header.AsSpan(i + 1).TrimStart()))
            {
                yield return header[start..i].Trim();
                start = i + 1;
            }
        }

        yield return header[start..].Trim();
    }

    private static bool StartsWithScheme(ReadOnlySpan<char> text) =>
        text.IndexOfAny(" \t,=") is var end && (end < 0 || text[end..].TrimStart() is not ['=', ..]);

    private static string AlgorithmOf(Dictionary<string, string> parameters) =>
        parameters.GetValueOrDefault("algorithm", "MD5").ToUpperInvariant();

    private static string Quote(string text) => $"\"{text.Replace("\\", "\\\\").Replace("\"", "\\\"").ReplaceLineEndings("")}\"";

    public static Dictionary<string, string> ReadParameters(string text)
    {
        var parameters = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        var item = new StringBuilder();
        bool isQuoted = false;
        for (int i = 0; i <= text.Length; i++)
        {
            if (i == text.Length || (text[i] == ',' && !isQuoted))
            {
                string[] pair = item.ToString().Split('=', 2);
                parameters.TryAdd(pair[0], pair.ElementAtOrDefault(1) ?? "");
                item.Clear();
            }
            else if (text[i] == '"')
            {
                isQuoted = !isQuoted;
            }
            else if (isQuoted || text[i] != ' ')
            {
                item.Append(text[i] == '\\' && i + 1 < text.Length ? text[++i] : text[i]);
            }
        }

        return parameters;
    }

    private string Hash(string text)
    {
        // MD5 is weak, but it is all that most cameras offer.
        HashAlgorithmName algorithm = AlgorithmOf(digest!) == "MD5" ? HashAlgorithmName.MD5 : HashAlgorithmName.SHA256;
        return Convert.ToHexStringLower(CryptographicOperations.HashData(algorithm, Encoding.UTF8.GetBytes(text)));
    }
}
