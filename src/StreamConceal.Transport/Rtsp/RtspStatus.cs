namespace StreamConceal.Transport.Rtsp;

internal static class RtspStatus
{
    /// <summary>Explains a refusal in our own words: the server's may quote the URL, with a password in it.</summary>
    /// <exception cref="InputException">The reply is a refusal.</exception>
    public static void EnsureSuccess(RtspMessage reply, string method, RtspUrl url)
    {
        if (reply.IsSuccess)
        {
            return;
        }

        string meaning = reply.Status switch
        {
            >= 300 and < 400 => ": a redirection that is not followed, as it leads to another host, out of TLS or in a circle",
            403 => ": this user may not watch it",
            404 => ": no such stream; check the path",
            453 or 503 => ": it is busy, or has too many clients",
            461 => ": it does not offer this transport",
            _ => "",
        };
        throw new InputException($"{url} answered {method} with {reply.Status}{meaning}");
    }
}
