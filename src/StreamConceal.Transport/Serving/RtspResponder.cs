using System.Security.Cryptography;
using System.Text;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Serving;

/// <summary>Answers the requests of one connection (RFC 2326 §10), which holds at most one session. It does no I/O.</summary>
internal sealed class RtspResponder(Catalog catalog, IReaderLink link, TimeProvider time) : IDisposable
{
    private const string Ok = "200 OK";
    private const string NotFound = "404 Not Found";
    private const string WrongState = "455 Method Not Valid in This State";
    private const string Methods = "OPTIONS, DESCRIBE, SETUP, PLAY, GET_PARAMETER, SET_PARAMETER, TEARDOWN";

    private readonly DigestGuard guard = new();
    private readonly string sessionId = RandomNumberGenerator.GetHexString(16);
    private Broadcast? broadcast;
    private int wrongPasswords;

    /// <summary>The name of the stream that it has been admitted to.</summary>
    public string? StreamName { get; private set; }

    public Reader Reader { get; } = new(link);

    private string SessionHeader => $"Session: {sessionId};timeout={ServerLimits.Idle.TotalSeconds}";

    public async Task AnswerAsync(RtspMessage request, CancellationToken cancellation)
    {
        Reply reply = request.Method switch
        {
            _ when request.Sequence is null => new("400 Bad Request"),
            "OPTIONS" => new(Ok, $"Public: {Methods}"),
            "DESCRIBE" or "SETUP" when !guard.Admits(request, catalog.Access) => Challenge(request),
            "DESCRIBE" or "SETUP" => await OpenAsync(request, cancellation).ConfigureAwait(false),
            "PLAY" or "TEARDOWN" when !HasSession(request) => new("454 Session Not Found"),
            "PLAY" => new(Ok, SessionHeader, "Range: npt=now-"),
            "GET_PARAMETER" or "SET_PARAMETER" or "TEARDOWN" => new(Ok),
            _ => new("405 Method Not Allowed", $"Allow: {Methods}"),
        };
        link.Reply(reply.Format(request.Sequence));

        // No media may come before the reply.
        if (reply.Status == Ok && request.Method == "PLAY")
        {
            Reader.Play();
            broadcast!.RequestKeyframe();
        }
        else if (reply.Status == Ok && request.Method == "TEARDOWN")
        {
            link.Close("it has left");
        }
        else if (wrongPasswords >= ServerLimits.WrongPasswords)
        {
            link.Close("its password is wrong");
        }
    }

    public void Dispose()
    {
        if (broadcast is not null)
        {
            broadcast.Leave(Reader);
            catalog.Release();
            broadcast = null;
        }

        Reader.Dispose();
    }

    /// <summary>Splits <c>rtsp://HOST/NAME/trackID=N</c>. The slashes of a name may be percent-encoded or not.</summary>
    private static (string Name, int? Track) Locate(string url, bool namesTrack)
    {
        string path = RtspUrl.Matches(url) ? url.Split('/', 4).ElementAtOrDefault(3) ?? string.Empty : url.TrimStart('/');
        string[] parts = namesTrack ? path.Split($"/{Presentation.TrackPrefix}") : [path];
        return (
            Uri.UnescapeDataString(parts[0].Split('?')[0].TrimEnd('/')),
            parts.Length == 1 ? ServedFormat.VideoTrack : SdpSection.Number(parts[^1].Split('?')[0], ServedFormat.AudioTrack));
    }

    private bool HasSession(RtspMessage request) => Reader.HasTracks && request.Header("Session")?.Split(';')[0] == sessionId;

    private Reply Challenge(RtspMessage request)
    {
        wrongPasswords += request.Header("Authorization") is null ? 0 : 1;
        return new("401 Unauthorized", $"WWW-Authenticate: {guard.Challenge}");
    }

    private async Task<Reply> OpenAsync(RtspMessage request, CancellationToken cancellation)
    {
        bool isSetUp = request.Method == "SETUP";
        (string name, int? track) = Locate(request.Target, isSetUp);
        if (Join(name) is { } refusal)
        {
            return refusal;
        }

        if (isSetUp && Reader.Format is not null)
        {
            return SetUp(request, track);
        }

        Presentation presentation;
        try
        {
            presentation = await broadcast!.Described.WaitAsync(ServerLimits.FirstKeyframe, time, cancellation)
                .ConfigureAwait(false);
        }
        catch (TimeoutException)
        {
            return new("503 Service Unavailable", "Retry-After: 1");
        }

        Reader.Format = Reader.HasTracks ? Reader.Format : presentation.Format;
        string baseUrl = $"{request.Target.Split('?')[0].TrimEnd('/')}/";
        return isSetUp
            ? SetUp(request, track)
            : new(Ok, $"Content-Base: {baseUrl}", "Content-Type: application/sdp") { Body = presentation.Sdp };
    }

    /// <summary>Null if the connection is now a reader of that stream.</summary>
    private Reply? Join(string name)
    {
        Broadcast? wanted = catalog.Find(name);
        if (wanted is null || wanted == broadcast)
        {
            return wanted is null ? new(NotFound) : null;
        }

        if (Reader.HasTracks)
        {
            return new(WrongState);
        }

        if (broadcast is null && !catalog.TryAdmit())
        {
            return new("453 Not Enough Bandwidth");
        }

        broadcast?.Leave(Reader);
        (broadcast, StreamName, Reader.Format) = (wanted, name, null);
        wanted.Join(Reader);
        if (!wanted.Described.IsCompleted)
        {
            wanted.RequestKeyframe();
        }

        return null;
    }

    private Reply SetUp(RtspMessage request, int? track)
    {
        if (track is not { } index || (index == ServedFormat.AudioTrack && Reader.Format!.Audio is null))
        {
            return new(NotFound);
        }

        if (Reader.IsPlaying)
        {
            return new(WrongState);
        }

        if (TransportRequest.Choose(request.Header("Transport"), index) is not (bool isInterleaved, int rtp, int rtcp))
        {
            return new("461 Unsupported Transport");
        }

        int port = 0;
        Reader.SetUp(index, isInterleaved ? link.Interleave(rtp, rtcp) : link.OpenUdp(rtp, rtcp, out port));
        return new(Ok, SessionHeader, isInterleaved
            ? $"Transport: RTP/AVP/TCP;unicast;interleaved={rtp}-{rtcp}"
            : $"Transport: RTP/AVP;unicast;client_port={rtp}-{rtcp};server_port={port}-{port + 1}");
    }

    private sealed record Reply(string Status, params string[] Headers)
    {
        public string Body { get; init; } = string.Empty;

        public string Format(int? sequence)
        {
            string[] length = Body.Length == 0 ? [] : [$"Content-Length: {Encoding.UTF8.GetByteCount(Body)}"];
            return string.Join(
                "\r\n", [$"RTSP/1.0 {Status}", $"CSeq: {sequence ?? 0}", .. Headers, .. length, string.Empty, Body]);
        }
    }
}
