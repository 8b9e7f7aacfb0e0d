using System.Net;
using System.Net.Sockets;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Impairment.Settings;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Cli.Tests.Serve;

/// <summary>Sends a clip to a free port only as far as it is told, so that a slow machine cannot overflow the receiver.</summary>
internal sealed class SteppedSender(TestClip clip, string network) : IDisposable
{
    private readonly UdpClient socket = new(new IPEndPoint(IPAddress.Loopback, 0));
    private readonly Queue<RecordedDatagram> unsent =
        new(LossyFeed.Of(clip.ToRtp(), ImpairmentSettings.Parse(network)).Datagrams);

    public int Port { get; } = FreePort.Udp();

    public string Input => RunningService.Rtp(Port);

    public void SendUpTo(int frames)
    {
        while (unsent.TryPeek(out RecordedDatagram next) && next.Time < TestFeed.FrameInterval * frames)
        {
            socket.Send(unsent.Dequeue().Payload, new IPEndPoint(IPAddress.Loopback, Port));
        }
    }

    public void Dispose() => socket.Dispose();
}
