using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Transport.Sources;

/// <summary>
/// Pulls a feed from an RTSP server. A failure before the first PLAY ends the input, since it is most likely a wrong URL;
/// after that, it reconnects for as long as it takes.
/// </summary>
internal sealed class RtspSource(RtspUrl url, InputSettings settings, ILogger logger, TimeProvider time) : IMediaSource
{
    private const int MostRedirections = 3;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan PatienceWithUdp = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan PatienceAfterGoodbye = TimeSpan.FromSeconds(0.5);

    /// <summary>A camera that has restarted says nothing of it until it is spoken to.</summary>
    private static readonly TimeSpan SilenceBeforeAsking = TimeSpan.FromSeconds(1);

    /// <summary>One that neither sends nor answers has gone.</summary>
    private static readonly TimeSpan PatienceWithoutAnswer = TimeSpan.FromSeconds(3);

    private readonly NetworkClock clock = new(time);
    private bool interleaved = settings.RtspTransport == RtspTransport.Tcp;
    private bool hasPlayed;

    public bool IsLive => true;

    public double? Progress => null;

    public ReceptionCounters Counters { get; } = new();

    public TimeSpan Now => clock.Now;

    private bool MayFallBack => settings.RtspTransport == RtspTransport.Auto && !interleaved;

    public void Run(IMediaSink sink, CancellationToken cancellation)
    {
        var receiver = new FeedReceiver(sink, settings with { Stream = null }, Counters, logger);
        IDatagramSink head = settings.Intercept?.Invoke(receiver) ?? receiver;
        var watch = new SilenceWatch(url.ToString(), receiver, settings.IdleTimeout, Now, logger);
        Reconnection reconnection = new(watch, () => Now, logger);
        while (!cancellation.IsCancellationRequested && !watch.HasTimedOut)
        {
            (TimeSpan start, long pictures) = (Now, receiver.PicturesDelivered);
            try
            {
                if (PlayOnce(receiver, head, watch, cancellation))
                {
                    break;
                }
            }
            catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
            {
                break;
            }
            catch (InputException error) when (hasPlayed && !watch.HasTimedOut)
            {
                // A server that plays for a moment and hangs up must not be called twice a second for ever.
                if (receiver.PicturesDelivered > pictures && Now - start > Patience)
                {
                    reconnection.Reset();
                }

                receiver.Complete();
                reconnection.Pause(error, cancellation);
            }
        }

        head.Complete();
    }

    public void Dispose()
    {
    }

    /// <summary>True when the input has ended; false to start again at once, over TCP.</summary>
    private bool PlayOnce(FeedReceiver receiver, IDatagramSink head, SilenceWatch watch, CancellationToken cancellation)
    {
        using RtspConnection connection =
            Describe(url, MostRedirections, out RtspMessage reply, out string keepAlive, cancellation);
        using var listener = new UdpListener(clock, logger) { OnKernelDrops = count => Counters.PacketsDroppedByKernel += count };
        RtspPresentation presentation = RtspPresentation.Read(reply, connection.Url, settings.SrtpKey);
        using var session = new RtspSession(connection, presentation, listener, head) { KeepAliveMethod = keepAlive };

        // Without keys, media beside a TLS connection would travel in the clear.
        interleaved |= MayFallBack && connection.Url.IsSecure && presentation.Description.Video.Key is null;
        if (!session.TrySetUp(interleaved, cancellation))
        {
            string reason = $"it does not offer RTP over {(interleaved ? "TCP" : "UDP")}";
            return MayFallBack ? FallBack(reason) : throw new InputException($"{url}: {reason}; try another --rtsp-transport");
        }

        receiver.Begin(session.Description, session);
        try
        {
            session.Play(cancellation);
            hasPlayed = true;
            return Receive(session, receiver, watch, cancellation);
        }
        catch (InputException) when (session.Description.IsRecording && receiver.SenderHasLeft)
        {
            return true;
        }
        finally
        {
            // While the way back is still open for its goodbye.
            session.Drain();
            receiver.Complete();
        }
    }

    private bool Receive(RtspSession session, FeedReceiver receiver, SilenceWatch watch, CancellationToken cancellation)
    {
        long atStart = Counters.PacketsReceived;
        (long packets, TimeSpan lastHeard) = (atStart, Now);
        while (!cancellation.IsCancellationRequested && !watch.Check(Now))
        {
            session.Poll();
            (packets, lastHeard) = (Counters.PacketsReceived, Counters.PacketsReceived == packets ? lastHeard : Now);
            if (packets == 0 && MayFallBack && Now - lastHeard > PatienceWithUdp)
            {
                return FallBack("nothing arrives over UDP");
            }

            if (Now - lastHeard > SilenceBeforeAsking && packets > atStart)
            {
                session.KeepAliveWithin(SilenceBeforeAsking);
            }

            // The last packets may be behind the goodbye, which has a socket of its own.
            bool isMute = packets > atStart && Now - session.UnansweredSince > PatienceWithoutAnswer;
            if (Now - lastHeard > (receiver.SenderHasLeft ? PatienceAfterGoodbye : isMute ? PatienceWithoutAnswer : Patience))
            {
                return session.Description.IsRecording && packets > atStart
                    ? true
                    : throw new InputException($"{url} has stopped sending video");
            }
        }

        session.Drain();
        receiver.Stop(session.TryPoll, () => Now);
        return true;
    }

    private bool FallBack(string reason)
    {
        logger.FallingBackToTcp(url.ToString(), reason);
        interleaved = true;
        return false;
    }

    private RtspConnection Describe(
        RtspUrl target, int redirections, out RtspMessage reply, out string keepAlive, CancellationToken cancellation)
    {
        TimeSpan patience = settings.IdleTimeout < Patience ? settings.IdleTimeout.Value : Patience;
        RtspConnection connection = RtspConnection.Open(target, settings.Trust, clock, patience, cancellation);
        try
        {
            string methods = connection.Request("OPTIONS", target.Target, header: null, cancellation).Header("Public") ?? "";
            keepAlive = methods.Contains("GET_PARAMETER", StringComparison.Ordinal) ? "GET_PARAMETER" : "OPTIONS";
            reply = connection.Request("DESCRIBE", target.Target, "Accept: application/sdp", cancellation);
            if (reply.Status is >= 300 and < 400 && redirections > 0
                && target.Redirect(reply.Header("Location") ?? "") is { } next)
            {
                connection.Dispose();
                return Describe(next, redirections - 1, out reply, out keepAlive, cancellation);
            }

            RtspStatus.EnsureSuccess(reply, "DESCRIBE", target);
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }
}
