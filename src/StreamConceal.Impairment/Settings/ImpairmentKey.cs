using StreamConceal.Impairment.Fec;
using StreamConceal.Impairment.Models;
using StreamConceal.Impairment.Traces;
using StreamConceal.Transport;

namespace StreamConceal.Impairment.Settings;

/// <summary>One setting as users spell it: a flag of <c>impair</c>, and a key of the one-string form.</summary>
/// <param name="Name">The flag without its dashes.</param>
/// <param name="Placeholder">Stands for its value in the help.</param>
/// <param name="Help">One sentence.</param>
/// <param name="Apply">Reads a value into the settings, or throws <see cref="FormatException"/>.</param>
internal sealed record ImpairmentKey(
    string Name, string Placeholder, string Help, Func<ImpairmentSettings, string, ImpairmentSettings> Apply)
{
    private static readonly TimeSpan DelayToOvertake = TimeSpan.FromMilliseconds(10);

    /// <summary>In the order in which they are applied.</summary>
    public static IReadOnlyList<ImpairmentKey> All { get; } =
    [
        new("loss", "SHARE", "Lose this share of packets at random, such as 5%.",
            (settings, text) => settings with { Loss = GilbertElliott.Independent(Quantity.Share(text)) }),
        new("burst", "PACKETS", "Lose them in runs of this mean length.",
            (settings, text) => settings with { Loss = InBursts(settings.Loss.Enter, Quantity.Number(text)) }),
        new("gemodel", "P[,R[,1-H[,1-K]]]", "Lose packets by the Gilbert-Elliott model, such as 1%,30%,70%,0.1%.",
            (settings, text) => settings with { Loss = ReadChannel(text) }),
        new("outage", "LIST", "Lose everything for a time: 2s@10s once, from the tenth second; 300ms/8s in every eight.",
            (settings, text) => settings with { Outages = ReadList(text, ReadOutage) }),
        new("drop", "LIST", "Lose video packets by role: keyframes, parameter-sets, first-packet, last-packet; " +
            "all, or a share, as in keyframes:20%.",
            (settings, text) => settings with { AimedLosses = ReadList(text, ReadAim) }),
        new("drop-frames", "LIST", "Lose whole frames, counted from 0 in sending order, such as 30,60-64.",
            (settings, text) => settings with { DroppedFrames = ReadList(text, ReadFrames) }),
        new("trace", "FILE", "Replay the losses of a trace.",
            (settings, text) => settings with { Trace = LossTrace.Load(text), TraceFile = text }),
        new("reorder", "SHARE", "Let this share of packets skip the delay, which is 10ms unless set.",
            (settings, text) => Reordering(settings, Quantity.Share(text))),
        new("delay", "TIME", "Delay packets, such as by 40ms.",
            (settings, text) => settings with { Delay = Quantity.Time(text) }),
        new("jitter", "TIME", "Vary each delay by up to this much either way.",
            (settings, text) => settings with { Jitter = Quantity.Time(text) }),
        new("late", "SHARE[:TIME-TIME]", "Hold this share of packets up, by 80ms-250ms unless set.",
            (settings, text) => settings with { Late = ReadLateness(text) }),
        new("duplicate", "SHARE", "Send this share of packets twice.",
            (settings, text) => settings with { Duplicate = Quantity.Share(text) }),
        new("corrupt", "SHARE", "Flip one bit in this share of packets.",
            (settings, text) => settings with { Corrupt = Quantity.Share(text) }),
        new("rate", "RATE", "Limit the link's rate, such as to 4mbit.",
            (settings, text) => settings with { Rate = Quantity.Rate(text) }),
        new("queue", "PACKETS", "How many packets may wait for that link; 1000 unless set.",
            (settings, text) => settings with { Queue = (int)Quantity.Whole(text, 1, 1_000_000) }),
        new("fec", "LxD|ulp:N", "Add FEC before the losses: SMPTE 2022-1 such as 5x5, or ULPFEC for every N packets.",
            (settings, text) => settings with { Fec = FecScheme.Parse(text) }),
        new("seed", "NUMBER", "Repeat a run exactly.",
            (settings, text) => settings with { Seed = (ulong)Quantity.Whole(text, 0) }),
    ];

    private static T[] ReadList<T>(string text, Func<string, T> read) =>
        [.. text.Split(',', StringSplitOptions.TrimEntries).Select(read)];

    private static ImpairmentSettings Reordering(ImpairmentSettings settings, double share) =>
        settings with { Reorder = share, Delay = share > 0 ? DelayToOvertake : TimeSpan.Zero };

    private static GilbertElliott InBursts(double share, double meanRun)
    {
        const double Rounding = 1e-9;
        double shortest = GilbertElliott.ShortestMeanRun(share);
        return share == 1 ? throw new FormatException("a loss of 100% is one endless run, and has no mean length")
            : meanRun >= shortest - Rounding ? GilbertElliott.Bursts(share, meanRun)
            : throw new FormatException(FormattableString.Invariant(
                $"a mean run of {meanRun} is impossible: at {share * 100:0.###}% loss it is at least {shortest:0.###}"));
    }

    private static GilbertElliott ReadChannel(string text) => ReadList(text, Quantity.Share) switch
    {
        [var p] => GilbertElliott.Independent(p),
        [var p, var r] => new(p, r),
        [var p, var r, var bad] => new(p, r, bad),
        [var p, var r, var bad, var good] => new(p, r, bad, good),
        _ => throw new FormatException($"'{text}' has more than the four shares p, r, 1-h and 1-k"),
    };

    private static Lateness ReadLateness(string text)
    {
        string[] parts = text.Split(':', 2);
        TimeSpan[] times = [.. (parts is [_, var range] ? range : "80ms-250ms").Split('-', 2).Select(Quantity.Time)];
        return times[0] <= times[^1]
            ? new Lateness(Quantity.Share(parts[0]), times[0], times[^1])
            : throw new FormatException($"'{text}' has its longer time first");
    }

    private static Outage ReadOutage(string text)
    {
        if (text.Split('@', '/') is not [var first, var second])
        {
            throw new FormatException($"'{text}' is neither LENGTH@START, such as 2s@10s, nor LENGTH/PERIOD, such as 300ms/8s");
        }

        (TimeSpan length, TimeSpan time) = (Quantity.Time(first), Quantity.Time(second));
        return text.Contains('@') ? new Outage(time, length)
            : length < time ? new Outage(time - length, length, time)
            : throw new FormatException($"'{text}' leaves no time between outages");
    }

    private static AimedLoss ReadAim(string text)
    {
        string[] parts = text.Split(':', 2);
        PacketRoles role = parts[0].ToLowerInvariant() switch
        {
            "keyframes" => PacketRoles.Keyframe,
            "parameter-sets" => PacketRoles.ParameterSet,
            "first-packet" => PacketRoles.FirstOfFrame,
            "last-packet" => PacketRoles.LastOfFrame,
            _ => throw new FormatException($"'{parts[0]}' is not keyframes, parameter-sets, first-packet or last-packet"),
        };
        return new AimedLoss(role, parts is [_, var share] ? Quantity.Share(share) : 1);
    }

    private static FrameRange ReadFrames(string text)
    {
        string[] ends = text.Split('-', 2);
        long first = Quantity.Whole(ends[0], 0);
        return new FrameRange(first, Quantity.Whole(ends[^1], first));
    }
}
