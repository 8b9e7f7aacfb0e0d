using System.Buffers;
using System.Globalization;
using StreamConceal.Transport.Native;

namespace StreamConceal.Transport.Srtp;

/// <summary>
/// A master key with its salt and its suite, as SDES gives them (RFC 4568). No text that it makes shows the key.
/// </summary>
internal sealed class SrtpKey
{
    /// <summary>RFC 4568 §6.2, RFC 6188 and RFC 7714. Of those with one length of key, the first is the usual one.</summary>
    private static readonly Suite[] Suites =
    [
        new("AES_CM_128_HMAC_SHA1_80", SrtpCipher.Aes128CounterMode, MasterLength: 30, TagLength: 10),
        new("AES_CM_128_HMAC_SHA1_32", SrtpCipher.Aes128CounterMode, MasterLength: 30, TagLength: 4),
        new("AES_256_CM_HMAC_SHA1_80", SrtpCipher.Aes256CounterMode, MasterLength: 46, TagLength: 10),
        new("AES_256_CM_HMAC_SHA1_32", SrtpCipher.Aes256CounterMode, MasterLength: 46, TagLength: 4),
        new("AEAD_AES_128_GCM", SrtpCipher.Aes128Gcm, MasterLength: 28, TagLength: 16),
        new("AEAD_AES_256_GCM", SrtpCipher.Aes256Gcm, MasterLength: 44, TagLength: 16),
    ];

    private readonly Suite suite;
    private readonly byte[] master;
    private readonly byte[] id;

    private SrtpKey(Suite suite, byte[] master, byte[] id) => (this.suite, this.master, this.id) = (suite, master, id);

    /// <summary>Reads <c>[SUITE:]KEY</c>, with the key in base64 or hexadecimal. Its length tells the usual suite.</summary>
    /// <exception cref="FormatException">It is no such key. The message does not repeat it.</exception>
    public static SrtpKey Parse(string text) =>
        text.Trim().Split(':', 2) is [var name, var key] && !name.Contains('|') ? Read(name, key) : Read(null, text.Trim());

    /// <summary>Reads the value of <c>a=crypto</c>: <c>TAG SUITE inline:KEY[|LIFETIME][|MKI:LENGTH]</c> (§9.1).</summary>
    /// <inheritdoc cref="Parse" path="/exception"/>
    public static SrtpKey FromAttribute(string value)
    {
        const string Method = "inline:";
        if (value.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) is not [_, var name, var keys, .. var parameters]
            || !keys.StartsWith(Method, StringComparison.OrdinalIgnoreCase))
        {
            throw new FormatException("is not of the form TAG SUITE inline:KEY");
        }

        // §6.3: a receiver may pass over the window size and whatever starts with a dash, and nothing else.
        return Array.TrueForAll(parameters, word => word is ['-', ..] or ['W', 'S', 'H', '=', ..] or "FEC_ORDER=FEC_SRTP")
            ? Read(name, keys[Method.Length..].Split(';')[0])
            : throw new FormatException("has session parameters, such as UNENCRYPTED_SRTP or KDR, which are not supported");
    }

    /// <inheritdoc cref="SrtpSession(SrtpCipher, int, ReadOnlySpan{byte}, ReadOnlySpan{byte}, bool)" path="/exception"/>
    public SrtpSession Open(bool isInbound) => new(suite.Cipher, suite.TagLength, master, id, isInbound);

    public override string ToString() => suite.Name;

    private static SrtpKey Read(string? name, string parameters)
    {
        Suite[] named = Array.FindAll(Suites, suite => name is null
            || suite.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (named.Length == 0)
        {
            throw new FormatException(
                $"names an unknown suite; there are {string.Join(", ", Suites.Select(suite => suite.Name))}");
        }

        string[] parts = parameters.Split('|');
        byte[] master = Decode(parts[0]);
        Suite suite = Array.Find(named, suite => suite.MasterLength == master.Length) ?? throw new FormatException(
            $"needs a key and salt of {named[0].MasterLength} bytes for {named[0].Name}, in base64 or hexadecimal");
        return new SrtpKey(suite, master, parts.Length > 1 && parts[^1].Split(':') is [var id, var size] ? ReadId(id, size) : []);
    }

    /// <summary>The shortest key takes 56 hexadecimal digits.</summary>
    private static byte[] Decode(string text)
    {
        byte[] bytes = new byte[text.Length];
        string unpadded = text.TrimEnd('=');
        bool isRead = (text.Length >= 56 && Convert.FromHexString(text, bytes, out _, out int length) == OperationStatus.Done)
            || Convert.TryFromBase64String(unpadded.PadRight((unpadded.Length + 3) & ~3, '='), bytes, out length);
        return isRead ? bytes[..length] : [];
    }

    private static byte[] ReadId(string value, string size) =>
        ulong.TryParse(value, CultureInfo.InvariantCulture, out ulong number)
        && byte.TryParse(size, CultureInfo.InvariantCulture, out byte length) && length is >= 1 and <= 128
            ? [.. Enumerable.Range(1, length).Select(at => (byte)(length - at < 8 ? number >> (8 * (length - at)) : 0))]
            : throw new FormatException("has a key identifier that is not of the form NUMBER:LENGTH");

    private sealed record Suite(string Name, SrtpCipher Cipher, int MasterLength, int TagLength);
}
