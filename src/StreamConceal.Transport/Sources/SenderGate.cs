using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>
/// Decides whom to follow on a port. Another sender gets its turn only when the one being followed has fallen silent.
/// Until then its datagrams are held, so a restart costs a moment's delay and no picture.
/// </summary>
internal sealed class SenderGate(ReceptionCounters counters, ILogger logger)
{
    /// <summary>One or two stray packets do not make a restart.</summary>
    private const int PacketsOfSuccessor = 3;

    private static readonly TimeSpan SilenceForSuccessor = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan SilenceForRival = TimeSpan.FromSeconds(5);

    private readonly List<Candidate> candidates = [];
    private TimeSpan lastHeard;
    private TimeSpan leftAt;
    private TimeSpan longestPause;
    private bool hasWarned;

    public SenderId? Followed { get; private set; }

    /// <summary>The sender being followed has said goodbye, so its successor need not wait.</summary>
    public bool HasLeft { get; private set; }

    public TimeSpan? NextDeadline => Next() is { } candidate ? TurnOf(candidate) : null;

    /// <summary>The sender being followed has sent a datagram that fits its stream.</summary>
    public void Hear(TimeSpan now)
    {
        // A slow sender's usual pause is not silence. The memory of a single long pause fades.
        TimeSpan pause = now - lastHeard;
        longestPause = pause > longestPause ? (pause < SilenceForRival ? pause : SilenceForRival) : longestPause * 0.998;
        (lastHeard, HasLeft) = (pause > TimeSpan.Zero ? now : lastHeard, HasLeft && now - leftAt < SilenceForSuccessor);
        for (int i = candidates.Count - 1; i >= 0; i--)
        {
            if (candidates[i].Held.Count > 0)
            {
                Dismiss(candidates[i]);
            }
        }
    }

    /// <summary>Its last packets may follow the goodbye; if they go on for long, it has not left after all.</summary>
    public void Leave(TimeSpan now) => (HasLeft, leftAt) = (true, now);

    /// <summary>Takes a datagram of another sender, or one that does not fit the counters of the stream being followed.</summary>
    public Candidate Hold(SenderId sender, in Datagram datagram, VideoTrack? described)
    {
        Candidate candidate = Find(sender);
        candidate.Hear(datagram, described);
        int expected = candidate.Held.Count + 1;
        candidate.Held.Add(datagram);
        counters.PacketsForeign += expected - candidate.Held.Count;
        return candidate;
    }

    /// <summary>The sender to follow from now on, if it is time for a change.</summary>
    public Candidate? TakeSuccessor(TimeSpan now, bool isAtEnd)
    {
        if (Next() is not { } next || (isAtEnd ? next.IsRival : now < TurnOf(next)))
        {
            return null;
        }

        candidates.Remove(next);
        (Followed, lastHeard, longestPause, HasLeft) = (next.Id, next.Held.First.Time, TimeSpan.Zero, false);
        return next;
    }

    private Candidate? Next()
    {
        Candidate? best = null;
        foreach (Candidate candidate in candidates)
        {
            if (candidate.Kind.IsUsable() && candidate.Held.Count >= (Followed is null ? 1 : PacketsOfSuccessor)
                && (best is null || TurnOf(candidate) < TurnOf(best)))
            {
                best = candidate;
            }
        }

        return best;
    }

    private TimeSpan TurnOf(Candidate candidate)
    {
        TimeSpan silence = candidate.IsRival ? SilenceForRival : HasLeft ? TimeSpan.Zero : SilenceForSuccessor;
        return Followed is null ? candidate.LastHeard : lastHeard + silence + (HasLeft ? TimeSpan.Zero : 2 * longestPause);
    }

    private Candidate Find(SenderId sender)
    {
        Candidate? weakest = null;
        foreach (Candidate known in candidates)
        {
            if (known.Id == sender || (known.Kind.IsUsable() && known.Id.Covers(sender)))
            {
                return known;
            }

            weakest = weakest is null || Standing(known).CompareTo(Standing(weakest)) < 0 ? known : weakest;
        }

        if (candidates.Count == InputLimits.Senders)
        {
            counters.PacketsForeign += weakest!.Held.Count;
            weakest.Held.Clear();
            candidates.Remove(weakest);
        }

        candidates.Add(new Candidate(sender));
        return candidates[^1];

        static (bool, TimeSpan) Standing(Candidate candidate) => (candidate.Packets > 1, candidate.LastHeard);
    }

    private void Dismiss(Candidate candidate)
    {
        if (candidate.Id == Followed)
        {
            counters.PacketsLate += candidate.Held.Count;
            candidates.Remove(candidate);
        }
        else if (candidate.Id.Ssrc is null && candidate.Id.Address == Followed?.Address)
        {
            counters.PacketsMalformed += candidate.Held.Count;
        }
        else
        {
            // A few packets in common are the old sender's last ones, overtaken by the new one's first.
            counters.PacketsForeign += candidate.Held.Count;
            candidate.IsRival |= candidate.Packets > candidate.Held.Count;
            if (candidate.IsRival && candidate.Kind.IsUsable() && !hasWarned)
            {
                hasWarned = true;
                logger.IgnoringSender(candidate.Id.Address);
            }
        }

        candidate.Held.Clear();
    }
}
