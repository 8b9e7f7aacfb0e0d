using StreamConceal.Impairment.Models;
using StreamConceal.Impairment.Settings;
using StreamConceal.Impairment.Traces;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Impairment;

/// <summary>Runs the loss models. Each sees every packet, so none changes what another does.</summary>
internal sealed class Dropper(ImpairmentSettings settings, Dice root)
{
    private readonly Dice channelDice = root.Fork();
    private readonly Dice aimDice = root.Fork();
    private readonly VideoSpotter spotter = new();
    private readonly LossTrace.Player? trace = settings.Trace?.Play();
    private readonly Outage[] outages = [.. settings.Outages];
    private readonly AimedLoss[] aims = [.. settings.AimedLosses];
    private readonly FrameRange[] frames = [.. settings.DroppedFrames];
    private TimeSpan? start;
    private bool channelIsBad;

    public long FramesSeen => spotter.Frame + 1;

    /// <summary>Null if the packet gets through.</summary>
    public LossCause? Judge(in Datagram datagram)
    {
        start ??= datagram.Time;
        bool random = settings.Loss.Step(ref channelIsBad, channelDice);
        bool traced = trace?.NextIsLost() ?? false;
        bool aimed = settings.AimsAtVideo && spotter.Classify(datagram) is { } roles && IsAimedAt(roles);
        return IsInOutage(datagram.Time - start.Value) ? LossCause.Outage
            : aimed ? LossCause.Aimed
            : traced ? LossCause.Trace
            : random ? LossCause.Random
            : null;
    }

    private bool IsInOutage(TimeSpan elapsed)
    {
        bool covered = false;
        foreach (Outage outage in outages)
        {
            covered |= outage.Covers(elapsed);
        }

        return covered;
    }

    private bool IsAimedAt(PacketRoles roles)
    {
        bool hit = false;
        foreach (AimedLoss aim in aims)
        {
            hit |= (roles & aim.Role) != 0 && aimDice.Chance(aim.Share);
        }

        foreach (FrameRange range in frames)
        {
            hit |= spotter.Frame >= range.First && spotter.Frame <= range.Last;
        }

        return hit;
    }
}
