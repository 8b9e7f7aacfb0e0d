using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Loop;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>What the repairer makes of a feed.</summary>
internal sealed class RepairRun : IFrameSink
{
    private const byte ReferenceSlice = 0x41;

    private readonly TimeSpan now;

    /// <summary>Takes datagrams, through the receiver.</summary>
    public RepairRun(DatagramRecording feed, RepairSettings? settings = null, InputSettings? input = null, bool mayRewind = true)
    {
        using StreamRepairer repairer = new(settings ?? new(), this, NullLogger.Instance) { MayRewind = mayRewind };
        FeedReceiver receiver = new(repairer, input ?? new InputSettings(), Counters, NullLogger.Instance);
        foreach (RecordedDatagram datagram in feed.Datagrams)
        {
            while (receiver.NextDeadline is { } deadline && deadline < datagram.Time && deadline > now)
            {
                receiver.AdvanceTo(now = deadline);
            }

            receiver.OnDatagram(new Datagram(datagram.Payload, now = datagram.Time, datagram.Source, datagram.Destination));
        }

        now = TimeSpan.MaxValue;
        receiver.Complete();
        repairer.Finish();
        Rewinds = (repairer.Rewinds, repairer.RewindsShed);
    }

    /// <summary>
    /// Takes access units, each shown as soon as it can be. A null unit was lost whole; an empty one, its head.
    /// </summary>
    public RepairRun(
        IEnumerable<(byte[]? Data, long Timestamp)> units,
        RepairSettings? settings = null,
        Func<int, ConcealmentPreset>? presetOfUnit = null)
    {
        using StreamRepairer repairer = new(settings ?? new(), this, NullLogger.Instance);
        int lost = 0;
        foreach ((byte[]? data, long timestamp) in units)
        {
            if (data is null)
            {
                lost++;
                continue;
            }

            repairer.Preset = presetOfUnit?.Invoke(ShownAfterEachUnit.Count) ?? repairer.Preset;
            AccessUnitInfo info = new() { Timestamp = timestamp, PacketsLost = lost, MaxPicturesLostBefore = lost };
            repairer.Push(new AccessUnit(data, data is [] ? info with { HeadlessSliceHeader = ReferenceSlice } : info));
            repairer.CatchUp();
            ShownAfterEachUnit.Add(Frames.Count);
            lost = 0;
        }

        repairer.Finish();
    }

    public ReceptionCounters Counters { get; } = new();

    public List<byte[]> Frames { get; } = [];

    /// <summary>When each frame came out, on the clock of the datagrams.</summary>
    public List<TimeSpan> ShownAt { get; } = [];

    public (long Done, long Shed) Rewinds { get; }

    public List<bool[]> Maps { get; } = [];

    /// <summary>Each picture that the repairer holds has its own map, and is reused once released.</summary>
    public HashSet<DamageMap> MapsInUse { get; } = [];

    public List<FrameFacts> Facts { get; } = [];

    public List<long> Timestamps => Facts.ConvertAll(facts => facts.Timestamp);

    public List<int> ShownAfterEachUnit { get; } = [];

    /// <summary>The unit with its first slice cut to a length, as the depacketizer would hand it on.</summary>
    public static byte[] Cut(byte[] unit, Func<int, int> length)
    {
        List<byte> result = [];
        bool isCut = false;
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit))
        {
            bool cuts = !isCut && new NalHeader(nal[0]).IsSlice;
            result.AddRange(
                cuts ? [0, 0, 1, (byte)(nal[0] | NalInfo.CutBit), .. nal[1..length(nal.Length)]] : [0, 0, 1, .. nal]);
            isCut |= cuts;
        }

        return [.. result];
    }

    /// <summary>The clip's units, with the one at each index changed.</summary>
    public static IEnumerable<(byte[]? Data, long Timestamp)> Edit(TestClip clip, Func<int, byte[], byte[]?> change) =>
        clip.AccessUnits().Select((unit, index) => (change(index, unit.Data), unit.Timestamp));

    /// <summary>Luma PSNR of some frames against the clip's clean decode.</summary>
    public double Psnr(Y4mVideo clean, Range frames) =>
        (clean with { Frames = Frames[frames] }).PsnrAgainst(clean with { Frames = clean.Frames.ToArray()[frames] });

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
        Frames.Add(frame.Samples());
        Maps.Add(concealed.Lost.ToArray());
        MapsInUse.Add(concealed);
        Facts.Add(facts);
        ShownAt.Add(now);
    }
}
