using System.Net;
using System.Net.Sockets;
using System.Text;
using StreamConceal.Testing;
using StreamConceal.Transport.Rtsp;

namespace StreamConceal.Transport.Tests.Serving;

/// <summary>An RTSP client that says just what it is told to, and reads only when it is asked.</summary>
internal sealed class RawReader : IDisposable
{
    private readonly Socket socket = new(SocketType.Stream, ProtocolType.Tcp);
    private readonly RtspFramer framer = new();

    public RawReader(IPEndPoint server)
    {
        (socket.ReceiveTimeout, socket.ReceiveBufferSize) = ((int)Wait.Patience.TotalMilliseconds, 64 << 10);
        socket.Connect(server);
    }

    public string Session { get; private set; }

    /// <summary>Whether the server has hung up. It discards what has come.</summary>
    public bool IsClosed => socket.Poll(0, SelectMode.SelectRead) && socket.Receive(new byte[1 << 16], 0, out _) == 0;

    public void Send(string text) => socket.Send(Encoding.UTF8.GetBytes(text), 0, out _);

    public RtspMessage Ask(string method, string path = "gate", params string[] headers)
    {
        Send(string.Join(
            "\r\n", [$"{method} rtsp://server/{path} RTSP/1.0", "CSeq: 7", $"Session: {Session}", .. headers, "\r\n"]));
        return ReadReply();
    }

    public RtspMessage ReadReply()
    {
        RtspMessage reply;
        while ((reply = framer.ReadMessage()) is null)
        {
            Receive();
        }

        Session = reply.Header("Session") ?? Session;
        return reply;
    }

    public RawReader Play(string transport = "RTP/AVP/TCP;interleaved=4-5")
    {
        Assert.Equal(200, Ask("SETUP", "gate/trackID=0", $"Transport: {transport}").Status);
        Assert.Equal(200, Ask("PLAY").Status);

        // The server has acted on a request by the time that it answers the next.
        Assert.Equal(200, Ask("GET_PARAMETER").Status);
        return this;
    }

    public byte[] ReadPacket(int wanted = 4)
    {
        while (true)
        {
            if (!framer.TryReadPacket(out int channel, out ReadOnlySpan<byte> packet))
            {
                Receive();
            }
            else if (channel == wanted)
            {
                return packet.ToArray();
            }
        }
    }

    public void Dispose() => socket.Dispose();

    private void Receive() =>
        framer.Advance(socket.Receive(framer.GetSpace()) is > 0 and var count ? count : throw new EndOfStreamException());
}
