using System.Text;
using StreamConceal.Testing;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sockets;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Rtsp;

public class RtspClientTests
{
    private static readonly InputSettings Tcp = new() { RtspTransport = RtspTransport.Tcp };

    [Fact]
    public void Session_is_kept_alive_and_torn_down()
    {
        using ScriptedServer server = new((_, _) => null);
        using LiveInput input = new(server.Url, settings: Tcp);
        input.Until(_ => server.Requests.Count(Is("GET_PARAMETER")) >= 2).Stop().AssertWhole(ScriptedServer.Sent);
        Wait.Until(() => server.Requests.Any(Is("TEARDOWN")), "TEARDOWN");
        Assert.StartsWith($"SETUP {server.Url}/track1 ", server.Requests.First(Is("SETUP")));
        Assert.Contains("Session: abc\r\n", server.Requests.First(Is("GET_PARAMETER")));
    }

    [Fact]
    public void Timeout_of_the_first_setup_holds_although_the_second_names_none()
    {
        using ScriptedServer server = new((request, _) =>
            Is("DESCRIBE")(request) ? ScriptedServer.Body($"{ScriptedServer.Sdp}m=audio 0 RTP/AVP 0\r\na=control:sound\r\n")
            : request.Contains("/sound ") ? "200 OK\r\nSession: abc\r\n\r\n"
            : null);
        (RtspUrl url, NetworkClock clock) = (RtspUrl.Parse(server.Url), new(TimeProvider.System));
        using RtspConnection connection = RtspConnection.Open(url, new TlsTrust(), clock, Wait.Patience, CancellationToken.None);
        using UdpListener listener = new(clock, new Reception());
        RtspMessage description = connection.Request("DESCRIBE", url.Target, header: null, CancellationToken.None);
        using RtspSession session = new(connection, RtspPresentation.Read(description, url), listener, new DatagramRecording());

        Assert.True(session.TrySetUp(interleaved: true, CancellationToken.None));

        Assert.Equal((2, 0.4), (server.Requests.Count(Is("SETUP")), session.KeepAliveInterval.TotalSeconds));
    }

    [Theory]
    [InlineData(null, "closed the connection")]
    [InlineData("454 Session Not Found\r\n\r\n", "ended the session")]
    public void Lost_session_is_set_up_again_after_a_growing_pause(string? reply, string cause)
    {
        using ScriptedServer server = new((request, _) => Is("GET_PARAMETER")(request) ? reply ?? throw new IOException() : null);
        using LiveInput input = new(server.Url, settings: Tcp);
        Reception received = input.Until(received => received.Log.Contains("in 1 s")).Stop();
        Assert.Equal([.. ScriptedServer.Sent, .. ScriptedServer.Sent], received.Units[..20].Select(unit => unit.Nals));
        Assert.True(received.Units[10].Info.FollowsRestart);
        Assert.Equal(received.Timestamps.Order().Distinct(), received.Timestamps);
        Assert.Contains($"{server.Url} {cause}; trying again in 0.5 s", received.Log);
    }

    [Fact]
    public void Udp_that_brings_nothing_gives_way_to_tcp()
    {
        using ScriptedServer server = new((_, _) => null);
        using LiveInput input = new(server.Url);
        Assert.Contains("nothing arrives over UDP; changing to TCP", input.Until(received => received.Count == 10).Stop().Log);
    }

    [Fact]
    public void Client_stays_with_the_named_host_whatever_the_replies_say()
    {
        using ScriptedServer elsewhere = new((_, _) => null);
        using ScriptedServer server = new((request, stream) =>
        {
            if (Is("SETUP")(request))
            {
                stream.Write(Encoding.ASCII.GetBytes($"REDIRECT * RTSP/1.0\r\nCSeq: 9\r\nLocation: {elsewhere.Url}\r\n\r\n"));
            }

            return Is("DESCRIBE")(request)
                ? ScriptedServer.Body(ScriptedServer.Sdp, $"Content-Base: {elsewhere.Url}/\r\n") : null;
        });
        using LiveInput input = new(server.Url, settings: Tcp);
        input.Until(received => received.Count == 10).Stop().AssertWhole(ScriptedServer.Sent);
        Assert.Contains("RTSP/1.0 501 Not Implemented\r\nCSeq: 9\r\n\r\n", server.Requests);
        Assert.Empty(elsewhere.Requests);
    }

    [Fact]
    public void Redirection_is_followed_on_the_same_host_only()
    {
        using ScriptedServer target = new((_, _) => null);
        Assert.Contains(
            "another host", Refusal($"302 Moved\r\nLocation: {target.Url.Replace("127.0.0.1", "localhost")}\r\n\r\n"));
        Assert.Empty(target.Requests);
        using ScriptedServer server =
            new((request, _) => Is("DESCRIBE")(request) ? $"302 Moved\r\nLocation: {target.Url}\r\n\r\n" : null);
        using LiveInput input = new(server.Url, settings: Tcp);
        input.Until(received => received.Count == 10).Stop().AssertWhole(ScriptedServer.Sent);
    }

    [Theory]
    [InlineData("200 OK\r\nContent-Length: 2000000000\r\n\r\n", "announced a body beyond the limit of 64 KiB")]
    [InlineData("401 No\r\nWWW-Authenticate: Bearer\r\n\r\n", "asks for an authentication other than Basic or Digest")]
    [InlineData("401 No\r\nWWW-Authenticate: Digest nonce=1, stale=TRUE\r\n\r\n", "refused the user or the password")]
    [InlineData("500 secret is wrong\r\n\r\n", "answered DESCRIBE with 500")]
    public void Bad_reply_is_named_without_the_password(string reply, string cause) => Assert.Contains(cause, Refusal(reply));

    [Theory]
    [InlineData("X-Endless: header\r\n", "sent headers beyond the limit of 16 KiB")]
    [InlineData("HTTP/1.1 400 Bad Request\r\n\r\n", "speaks HTTP, not RTSP")]
    [InlineData("RTSP/1.0 100 Continue\r\n\r\n", "did not answer OPTIONS in 0.5 s")]
    [InlineData("$\0\0\0", "did not answer OPTIONS in 0.5 s")]
    [InlineData("", "did not answer OPTIONS in 0.5 s")]
    public void Peer_that_never_ends_or_never_speaks_is_given_up(string repeated, string cause)
    {
        using ScriptedServer server = new((_, stream) =>
        {
            while (repeated.Length > 0)
            {
                stream.Write(Encoding.ASCII.GetBytes(repeated));
            }

            return "";
        });
        TimeSpan? timeout = cause.Contains("0.5 s") ? TimeSpan.FromSeconds(0.5) : null;
        using LiveInput input = new(server.Url, settings: new InputSettings { IdleTimeout = timeout });
        Assert.Matches($"{cause}|no answer in 0.5 s", Assert.Throws<InputException>(input.End).Message);
    }

    [Fact]
    public void Closed_port_is_named()
    {
        using LiveInput input = new($"rtsp://127.0.0.1:{FreePort.Tcp()}/");
        Assert.Matches("^Cannot connect to rtsp://.*refused", Assert.Throws<InputException>(input.End).Message);
    }

    /// <summary>The examples of RFC 7616 §3.9.1.</summary>
    [Theory]
    [InlineData("MD5", "8ca523f5e9506fed4657c9700eebdbec")]
    [InlineData("SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1")]
    public void Digest_is_preferred_and_matches_the_rfc(string algorithm, string response)
    {
        RtspAuthenticator authenticator =
            new("Mufasa", "Circle of Life") { NewNonce = () => "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ" };
        Assert.True(authenticator.Accept([
            "Basic realm=\"x\"",
            $"Digest realm=\"http-auth@example.org\", qop=\"auth, auth-int\", algorithm={algorithm}, "
            + "nonce=\"7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v\""]));
        Assert.Contains($"response=\"{response}\"", authenticator.Authorize("GET", "/dir/index.html"));
        Assert.False(authenticator.Accept(["Basic realm=\"x\""]));
    }

    [Theory]
    [InlineData("rtsp://cam/a", "cam", 554, null, "", "rtsp://cam/a")]
    [InlineData("RTSP://me:p%40ss@[::1]:8554/a b", "::1", 8554, "me", "p@ss", "rtsp://[::1]:8554/***")]
    [InlineData("rtsp://me:a/b#c?d@cam:1/a", "cam", 1, "me", "a/b#c?d", "rtsp://cam:1/a")]
    [InlineData("rtsp://me:a@b/c@cam/a", "cam", 554, "me", "a@b/c", "rtsp://cam/a")]
    [InlineData("rtsp://me:12/34@cam/a", "cam", 554, "me", "12/34", "rtsp://cam/a")]
    [InlineData("rtsp://cam/a?user=me&password=secret&b=1", "cam", 554, null, "", "rtsp://cam/a")]
    [InlineData("rtsp://cam/user=me_password=secret_channel=1", "cam", 554, null, "", "rtsp://cam/***")]
    public void Url_is_read_as_people_type_it(string text, string host, int port, string? user, string password, string shown)
    {
        RtspUrl url = RtspUrl.Parse(text);
        Assert.Equal((host, port, user, password, shown), (url.Host, url.Port, url.User, url.Password, url.ToString()));
        Assert.DoesNotMatch("me:|secret", UrlSecrets.Redact(text));
    }

    private static Func<string, bool> Is(string method) => request => request.StartsWith(method, StringComparison.Ordinal);

    private static string Refusal(string replyToDescribe)
    {
        using ScriptedServer server = new((request, _) => Is("DESCRIBE")(request) ? replyToDescribe : null);
        using LiveInput input = new(server.Url.Replace("//", "//me:secret@") + "?pwd=secret");
        string message = Assert.Throws<InputException>(input.End).Message;
        Assert.DoesNotContain("secret", message);
        return message;
    }
}
