using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Rtsp;

/// <summary>An RTSP server on loopback that misbehaves as it is told. By default it plays <see cref="Sent"/> over TCP.</summary>
internal sealed class ScriptedServer : IDisposable
{
    public const string Sdp = "v=0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:track1\r\n";

    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly Func<string, Stream, string?> script;

    /// <param name="script">Given a request, returns the reply after its version, "" for none, or null for the usual one.</param>
    public ScriptedServer(Func<string, Stream, string?> script)
    {
        this.script = script;
        listener.Start();
        Url = $"rtsp://{listener.LocalEndpoint}/live";
        new Thread(Serve) { IsBackground = true }.Start();
    }

    public static List<List<byte[]>> Sent { get; } = Pictures.Make(10);

    public string Url { get; }

    public ConcurrentQueue<string> Requests { get; } = [];

    public static string Body(string sdp, string headers = "") => $"200 OK\r\n{headers}Content-Length: {sdp.Length}\r\n\r\n{sdp}";

    public void Dispose() => listener.Dispose();

    private static string Usual(string request) => request.Split(' ')[0] switch
    {
        "OPTIONS" => "200 OK\r\nPublic: DESCRIBE, GET_PARAMETER\r\n\r\n",
        "DESCRIBE" => Body(Sdp),
        "SETUP" => "200 OK\r\nSession: abc;timeout=1\r\nTransport: RTP/AVP/TCP;interleaved=6-7\r\n\r\n",
        _ => "200 OK\r\n\r\n",
    };

    private void Serve()
    {
        try
        {
            while (true)
            {
                using TcpClient client = listener.AcceptTcpClient();
                Talk(client.GetStream());
            }
        }
        catch (Exception error) when (error is SocketException or InvalidOperationException)
        {
            // The test is over.
        }
    }

    private void Talk(NetworkStream stream)
    {
        try
        {
            bool isInterleaved = false;
            while (ReadRequest(stream) is { } request)
            {
                Requests.Enqueue(request);
                isInterleaved |= request.Contains("interleaved=");
                string reply =
                    request.StartsWith("RTSP/", StringComparison.Ordinal) ? "" : script(request, stream) ?? Usual(request);
                if (reply.Split("\r\n", 2) is [var status, var rest])
                {
                    Write(stream,
                        Encoding.UTF8.GetBytes($"RTSP/1.0 {status}\r\n{Regex.Match(request, @"CSeq: \d+").Value}\r\n{rest}"));
                }

                foreach (WirePacket packet in isInterleaved && request.StartsWith("PLAY", StringComparison.Ordinal)
                    ? Wire.Pack(Sent) : [])
                {
                    byte[] bytes = packet.ToDatagram().Payload;
                    Write(stream, [(byte)'$', 6, .. Wire.Bytes(bytes.Length, 2), .. bytes]);
                }
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // Either side has hung up.
        }
    }

    /// <summary>A client that has hung up may have left requests to read.</summary>
    private static void Write(NetworkStream stream, byte[] bytes) => stream.Socket.Send(bytes, SocketFlags.None, out _);

    private static string? ReadRequest(NetworkStream stream)
    {
        string request = "";
        while (!request.EndsWith("\r\n\r\n", StringComparison.Ordinal))
        {
            int next = stream.ReadByte();
            if (next < 0)
            {
                return null;
            }

            request += (char)next;
            if (request is ['$', _, var high, var low])
            {
                stream.ReadExactly(new byte[(high << 8) | low]);
                request = "";
            }
        }

        return request;
    }
}
