using System.Buffers;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace StreamConceal.Transport.Rtsp;

/// <summary>Which certificates of a server are believed. By default, those that the system's authorities vouch for.</summary>
internal sealed record TlsTrust
{
    private const int LargestFile = 1 << 20;

    /// <summary>The authorities to believe in place of the system's.</summary>
    public X509Certificate2Collection? Authorities { get; init; }

    /// <summary>The SHA-256 of the one certificate to believe, whatever its name, dates and issuer.</summary>
    public byte[]? Fingerprint { get; init; }

    /// <summary>Takes hexadecimal digits, with or without colons.</summary>
    /// <exception cref="FormatException">They are not 64.</exception>
    public static byte[] ParseFingerprint(string text)
    {
        byte[] bytes = new byte[SHA256.HashSizeInBytes];
        string digits = text.Trim().Replace(":", "", StringComparison.Ordinal);
        return digits.Length == 2 * bytes.Length && Convert.FromHexString(digits, bytes, out _, out _) == OperationStatus.Done
            ? bytes
            : throw new FormatException("must be the certificate's SHA-256: 64 hexadecimal digits, with or without colons");
    }

    /// <exception cref="InputException">The file cannot be read, or holds no certificate in PEM or DER form.</exception>
    public static X509Certificate2Collection ReadAuthorities(string path)
    {
        using FileStream file = InputFile.Open(path);
        byte[] bytes = new byte[Math.Min(file.Length, LargestFile)];
        file.ReadExactly(bytes);
        try
        {
            X509Certificate2Collection authorities = [];
            authorities.ImportFromPem(Encoding.UTF8.GetString(bytes));
            return authorities.Count > 0 ? authorities : [X509CertificateLoader.LoadCertificate(bytes)];
        }
        catch (CryptographicException error)
        {
            throw new InputException($"{path} holds no certificate in PEM or DER form", error);
        }
    }

    /// <summary>A certificate must not be able to send us to another host, so nothing is downloaded for it.</summary>
    public X509ChainPolicy CreatePolicy()
    {
        X509ChainPolicy policy = new()
        {
            DisableCertificateDownloads = true,
            RevocationMode = X509RevocationMode.NoCheck,
            TrustMode = Authorities is null ? X509ChainTrustMode.System : X509ChainTrustMode.CustomRootTrust,
        };
        policy.CustomTrustStore.AddRange(Authorities ?? []);
        return policy;
    }

    /// <summary>Why a certificate is not believed, in words that follow the server's name; null if it is.</summary>
    public string? Judge(X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        if (certificate is null)
        {
            return "shows no certificate";
        }

        byte[] actual = certificate.GetCertHash(HashAlgorithmName.SHA256);
        string shown = Convert.ToHexStringLower(actual);
        if (Fingerprint is not null)
        {
            return actual.SequenceEqual(Fingerprint)
                ? null
                : $"has a certificate whose fingerprint is {shown}, not the pinned one";
        }

        X509ChainStatusFlags[] faults = [.. chain?.ChainStatus.Select(status => status.Status) ?? []];
        string? fault = errors switch
        {
            SslPolicyErrors.None => null,
            SslPolicyErrors.RemoteCertificateNameMismatch => "for another host name",
            _ when faults.Contains(X509ChainStatusFlags.NotTimeValid) => "that has expired or is not yet valid",
            _ when faults.Contains(X509ChainStatusFlags.NotValidForUsage) => "that is not meant for a server",
            _ when Authorities is not null => "that the authority of --tls-ca has not signed",
            _ => "from an unknown authority, which --tls-ca can name",
        };
        return fault is null ? null : $"has a certificate {fault}; if it is the camera's, pin it with --tls-fingerprint {shown}";
    }
}
