using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Recovery;

namespace StreamConceal.Transport.Sources;

/// <summary>Says so when a live input brings no video, and tells when its idle time-out has passed.</summary>
internal sealed class SilenceWatch(string name, FeedReceiver receiver, TimeSpan? timeout, TimeSpan start, ILogger logger)
{
    private static readonly TimeSpan WarningAfter = TimeSpan.FromSeconds(5);

    private TimeSpan lastPicture = start;
    private long pictures;
    private long packets;
    private bool hasWarned;

    public bool HasTimedOut { get; private set; }

    /// <summary>Why nothing arrives, if the source knows.</summary>
    public string? Obstacle { get; set; }

    public bool IsDue(TimeSpan now) => now - lastPicture >= timeout;

    /// <summary>Returns <see cref="HasTimedOut"/>.</summary>
    /// <exception cref="InputException">The time-out has passed, and there never was a picture.</exception>
    public bool Check(TimeSpan now)
    {
        if (receiver.PicturesDelivered != pictures)
        {
            (lastPicture, pictures, packets, hasWarned) =
                (now, receiver.PicturesDelivered, receiver.Counters.PacketsReceived, false);
        }

        TimeSpan silence = now - lastPicture;
        if (silence >= timeout)
        {
            HasTimedOut = true;
            if (pictures == 0)
            {
                throw new InputException(Explain(timeout.Value));
            }

            logger.IdleTimeoutReached(timeout.Value.TotalSeconds);
            return true;
        }

        if (silence >= WarningAfter && !hasWarned)
        {
            hasWarned = true;
            string explanation = Explain(WarningAfter);
            logger.StillWaiting(explanation);
        }

        return false;
    }

    private string Explain(TimeSpan silence) => (receiver.Counters.PacketsReceived - packets) switch
    {
        _ when pictures > 0 => $"No video has come from {name} for {silence.TotalSeconds} s",
        0 when receiver.Counters.PacketsUnauthenticated > 0 => $"At {name}, {SrtpDecryptor.WrongKey}",
        0 when Obstacle is not null => Obstacle,
        0 => $"Nothing has arrived at {name} in {silence.TotalSeconds} s; check the sender's destination and the firewall",
        var count => $"{count} datagrams have arrived at {name} in {silence.TotalSeconds} s, but no video from an allowed sender",
    };
}
