using System.Security.Cryptography;
using System.Text;
using StreamConceal.Transport.Rtsp;

namespace StreamConceal.Transport.Serving;

/// <summary>
/// Checks the Digest answers (RFC 7616) of one connection. Its nonce serves no other, so an answer cannot be replayed.
/// It offers MD5 alone, since clients that know nothing else are confused by a choice.
/// </summary>
internal sealed class DigestGuard
{
    private const string Realm = "StreamConceal";
    private const string Scheme = "Digest ";

    private readonly string nonce = RandomNumberGenerator.GetHexString(32, lowercase: true);

    public string Challenge => $"{Scheme}realm=\"{Realm}\", nonce=\"{nonce}\"";

    public bool Admits(RtspMessage request, ReaderAccess access)
    {
        if (access.Password is null)
        {
            return true;
        }

        if (request.Header("Authorization") is not { } header || !header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        Dictionary<string, string> answer = RtspAuthenticator.ReadParameters(header[Scheme.Length..]);
        string counted = answer.ContainsKey("qop") ? $":{Field("nc")}:{Field("cnonce")}:{Field("qop")}" : string.Empty;
        string secret = Hash($"{access.User ?? Field("username")}:{Realm}:{access.Password}");
        string expected = Hash($"{secret}:{nonce}{counted}:{Hash($"{request.Method}:{Field("uri")}")}");
        return CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(expected), Encoding.UTF8.GetBytes(Field("response").ToLowerInvariant()));

        string Field(string name) => answer.GetValueOrDefault(name, string.Empty);
    }

    private static string Hash(string text) =>
        Convert.ToHexStringLower(CryptographicOperations.HashData(HashAlgorithmName.MD5, Encoding.UTF8.GetBytes(text)));
}
