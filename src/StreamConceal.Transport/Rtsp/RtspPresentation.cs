using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Srtp;

namespace StreamConceal.Transport.Rtsp;

/// <summary>What a reply to DESCRIBE offers, and the URLs to ask for it by (RFC 2326 §C.1.1).</summary>
internal sealed record RtspPresentation(FeedDescription Description, string BaseUrl)
{
    public string SessionUrl => RtspUrl.Join(BaseUrl, Description.Control);

    /// <exception cref="InputException">It offers no video that we can take.</exception>
    public static RtspPresentation Read(RtspMessage reply, RtspUrl url, SrtpKey? key = null)
    {
        // Servers that agree on SRTP's keys by MIKEY also send plain RTP inside their TLS connection.
        FeedDescription description = SdpReader.Read(reply.Body, url.ToString(), new SdpSecurity(key, MayBePlain: url.IsSecure));
        string?[] bases = [reply.Header("Content-Base"), reply.Header("Content-Location"), description.Control];
        return new RtspPresentation(description, bases.OfType<string>().FirstOrDefault(RtspUrl.Matches) ?? url.Target);
    }

    public string UrlOf(Track track) => RtspUrl.Join(BaseUrl, track.Control);
}
