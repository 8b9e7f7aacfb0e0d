using StreamConceal.Transport.Srtp;

namespace StreamConceal.Transport.Sdp;

/// <summary>Finds the SRTP key of a media section (RFC 4568).</summary>
/// <param name="Given">The user's key, which wins.</param>
/// <param name="MayBePlain">Whether a track without a key can still be had, unencrypted.</param>
internal readonly record struct SdpSecurity(SrtpKey? Given, bool MayBePlain)
{
    /// <summary>FFmpeg and some cameras give a key under the plain profile, so the profile is not asked.</summary>
    public SrtpKey? KeyOf(SdpSection section) => Given ?? Read(section, out _);

    /// <summary>Why the section cannot be decrypted, in words that follow "is"; null if it can be received.</summary>
    public string? Problem(SdpSection section) => Read(section, out string? fault) is not null || Given is not null ? null
        : fault is not null ? $"encrypted (SRTP), and its a=crypto line {fault}"
        : section.IsSecure && !MayBePlain
            ? "encrypted (SRTP), and has no a=crypto line; give the key with --srtp-key, as DTLS and MIKEY are not supported"
        : null;

    private static SrtpKey? Read(SdpSection section, out string? fault)
    {
        fault = null;
        foreach (string line in section.Attributes("crypto"))
        {
            try
            {
                return SrtpKey.FromAttribute(line);
            }
            catch (FormatException error)
            {
                fault ??= error.Message;
            }
        }

        return null;
    }
}
