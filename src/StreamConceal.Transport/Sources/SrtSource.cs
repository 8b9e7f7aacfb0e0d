using System.Buffers.Binary;
using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Native;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sockets;
using StreamConceal.Transport.Srt;

namespace StreamConceal.Transport.Sources;

/// <summary>
/// Receives SRT. Each message of an MPEG-TS goes on in an RTP header with SRT's own sequence number, so that what SRT has
/// given up on shows at its exact place. A caller that fails before its first connection ends the input; after it, it calls
/// again.
/// </summary>
internal sealed class SrtSource : IMediaSource
{
    private const int RtpHeaderLength = 12;

    /// <summary>SRT's own default.</summary>
    private static readonly TimeSpan LeastLatency = TimeSpan.FromMilliseconds(120);

    /// <summary>After this, a listener takes another caller that is waiting.</summary>
    private static readonly TimeSpan SilenceForSuccessor = TimeSpan.FromSeconds(1);

    private static readonly FeedDescription Description =
        new(new VideoTrack { PayloadType = VideoTrack.MpegTsType, IsMpegTs = true });

    private readonly SrtUrl url;
    private readonly InputSettings settings;
    private readonly ILogger logger;
    private readonly NetworkClock clock;
    private readonly SrtEndpoint endpoint;
    private readonly byte[] packet = new byte[RtpHeaderLength + SrtSocket.LongestMessage];
    private bool isMpegTs;
    private TimeSpan lastHeard;

    /// <inheritdoc cref="SrtEndpoint(SrtUrl, TimeSpan, Func{UdpAddress, bool}, NetworkClock)" path="/exception"/>
    public SrtSource(SrtUrl url, InputSettings settings, ILogger logger, TimeProvider time)
    {
        (this.url, this.logger, clock) = (url, logger, new NetworkClock(time));
        TimeSpan latency = url.Latency ?? (settings.Latency > LeastLatency ? settings.Latency : LeastLatency);
        endpoint = new SrtEndpoint(url, latency, settings.Allows, clock);

        // SRT has done the waiting, and never hands on a packet that it has given up.
        this.settings = settings.Intercept is not null
            ? settings
            : settings with { Latency = TimeSpan.Zero, LatencyBounds = null, RepairWindow = TimeSpan.Zero };
    }

    public bool IsLive => true;

    public double? Progress => null;

    public ReceptionCounters Counters { get; } = new();

    public TimeSpan Now => clock.Now;

    public void Run(IMediaSink sink, CancellationToken cancellation)
    {
        var receiver = new FeedReceiver(sink, settings, Counters, logger);
        IDatagramSink head = settings.Intercept?.Invoke(receiver) ?? receiver;
        var watch = new SilenceWatch(url.ToString(), receiver, settings.IdleTimeout, Now, logger);
        Reconnection reconnection = new(watch, () => Now, logger);
        bool hasConnected = false;
        for (SrtConnection? next = null; !cancellation.IsCancellationRequested && !watch.HasTimedOut;)
        {
            try
            {
                using SrtConnection? connection = next
                    ?? (url.IsListener ? AwaitCaller(watch, cancellation) : endpoint.Call(cancellation));
                if (connection is not null)
                {
                    (hasConnected, next) = (true, null);
                    receiver.Begin(Description);
                    next = Receive(connection, receiver, head, watch, cancellation);
                }
            }
            catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
            {
                break;
            }
            catch (InputException error) when (hasConnected && !watch.HasTimedOut
                && (!url.IsListener || receiver.PicturesDelivered > 0))
            {
                reconnection.Pause(error, cancellation);
            }
        }

        head.Complete();
    }

    public void Dispose() => endpoint.Dispose();

    private SrtConnection? AwaitCaller(SilenceWatch watch, CancellationToken cancellation)
    {
        SrtConnection? connection = Accept(watch);
        if (connection is null && !watch.Check(Now))
        {
            cancellation.WaitHandle.WaitOne(SrtEndpoint.Slice);
        }

        return connection;
    }

    private SrtConnection? Accept(SilenceWatch watch)
    {
        SrtConnection? connection = endpoint.Accept();
        if (endpoint.Refusal is { } refusal && refusal != watch.Obstacle)
        {
            logger.PeerRefused(refusal);
        }

        watch.Obstacle = endpoint.Refusal;
        return connection;
    }

    /// <summary>Runs until the connection ends. Gives the caller that has taken its place, if one has.</summary>
    private SrtConnection? Receive(
        SrtConnection connection, FeedReceiver receiver, IDatagramSink head, SilenceWatch watch, CancellationToken cancellation)
    {
        RecoveryMeter recoveries = new(connection.Socket, Counters, endpoint.Latency + SilenceForSuccessor);
        SrtConnection? successor = null;
        bool isOpen = true;
        (isMpegTs, lastHeard) = (false, Now);
        while (isOpen && successor is null && !cancellation.IsCancellationRequested && !watch.Check(Now))
        {
            isOpen = Poll(connection, head);
            recoveries.Update(Now);
            successor = Now - lastHeard > endpoint.Latency + SilenceForSuccessor ? Accept(watch) : null;
        }

        if (cancellation.IsCancellationRequested && isOpen)
        {
            receiver.Stop(() => Poll(connection, head), () => Now);
        }

        receiver.Complete();
        return isOpen || url.IsListener ? successor : throw new InputException($"{url} closed the connection");
    }

    /// <summary>Waits briefly, and hands on what arrives. False once the connection has ended.</summary>
    private bool Poll(SrtConnection connection, IDatagramSink head)
    {
        int length = connection.Socket.Receive(packet.AsSpan(RtpHeaderLength), out int sequence);
        if (length <= 0)
        {
            head.AdvanceTo(Now);
            return length == 0;
        }

        // Whatever else SRT carries, such as RTP, is told by its content like a datagram.
        ReadOnlySpan<byte> message = packet.AsSpan(RtpHeaderLength, length);
        lastHeard = Now;
        isMpegTs = isMpegTs || (TsFramer.Recognizes(message)
            && !(RtpPacket.TryParse(message, out RtpPacket inner) && inner.Payload is [TsPacket.SyncByte, ..]));
        if (isMpegTs)
        {
            (packet[0], packet[1], packet[RtpHeaderLength - 1]) = (0x80, VideoTrack.MpegTsType, 1);
            BinaryPrimitives.WriteUInt16BigEndian(packet.AsSpan(2), (ushort)sequence);
            BinaryPrimitives.WriteUInt32BigEndian(packet.AsSpan(4), (uint)MediaClock.Ticks(lastHeard));
            message = packet.AsSpan(0, RtpHeaderLength + length);
        }

        head.OnDatagram(new Datagram(message, lastHeard, connection.Peer, default));
        return true;
    }

    /// <summary>Of the packets that SRT had missed some time ago, those that have not been lost by now were sent again.</summary>
    private sealed class RecoveryMeter(SrtSocket socket, ReceptionCounters counters, TimeSpan interval)
    {
        private readonly long before = counters.PacketsRecoveredByRetransmission + counters.PacketsLost;
        private TimeSpan next;
        private int missed;

        public void Update(TimeSpan now)
        {
            if (now >= next)
            {
                counters.PacketsRecoveredByRetransmission =
                    Math.Max(counters.PacketsRecoveredByRetransmission, before + missed - counters.PacketsLost);
                (next, missed) = (now + interval, socket.PacketsMissed);
            }
        }
    }
}
