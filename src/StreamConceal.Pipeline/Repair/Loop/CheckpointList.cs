using StreamConceal.Pipeline.Repair.Decoding;
using StreamConceal.Pipeline.Repair.Presentation;
using StreamConceal.Pipeline.Repair.Sequencing;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair.Loop;

/// <summary>The state of the three stages just before a unit. Its sequencer and playout are copies that never run.</summary>
internal sealed record Checkpoint(Sequencer Sequencer, DecodeLoopState Loop, Playout<StoredPicture> Playout)
{
    /// <inheritdoc cref="SkippedUnits.IsIntact"/>
    public bool IsIntact { get; set; }

    /// <summary>The units from that one on, if it is to serve for their gaps too.</summary>
    public UnitList Since { get; } = new();
}

/// <summary>
/// The checkpoints before the units that a late packet could still change, oldest first. It reuses them. Each holds pictures,
/// and on many links no packet is ever late. So until one is, a checkpoint serves for several units, with a longer rewind.
/// </summary>
internal sealed class CheckpointList(Func<Checkpoint> create)
{
    /// <summary>Checkpoints can hold every picture since the oldest. This many macroblocks are 61 frames of 1080p.</summary>
    private const int MaxMacroblocksBack = 500_000;

    private const int MaxUnitsBack = 600;

    private const int MaxUnitsShared = 12;
    private const int MaxBytesShared = 4 << 20;

    private readonly List<(long Index, Checkpoint Checkpoint)> kept = [];
    private readonly Stack<Checkpoint> spare = [];
    private bool sharesLatest;
    private bool hasSeenRevision;

    /// <summary>The size of the stream's pictures.</summary>
    public int Macroblocks { get; set; } = 1;

    /// <summary>Gives a checkpoint to fill in, for the unit with this <see cref="AccessUnitInfo.Index"/>.</summary>
    public Checkpoint Add(long index)
    {
        DropFrom(index);
        kept.Add((index, spare.TryPop(out Checkpoint? reused) ? reused : create()));
        sharesLatest = !hasSeenRevision;
        return kept[^1].Checkpoint;
    }

    /// <summary>Lets the latest checkpoint serve for the next unit, if it can.</summary>
    public bool TryShare(in AccessUnit unit)
    {
        sharesLatest &= kept is [.., (_, { Since: { Count: < MaxUnitsShared, Bytes: < MaxBytesShared } })];
        if (sharesLatest)
        {
            kept[^1].Checkpoint.Since.Add(unit);
        }

        return sharesLatest;
    }

    /// <summary>Something has happened to the stages that decoding the same units again would not repeat.</summary>
    public void EndSharing() => sharesLatest = false;

    /// <summary>The checkpoint that serves for a revised unit.</summary>
    public Checkpoint? Find(long index)
    {
        hasSeenRevision = true;
        for (int place = 0; place < kept.Count; place++)
        {
            if (kept[place].Index <= index && index <= LastServedBy(place))
            {
                return kept[place].Checkpoint;
            }
        }

        return null;
    }

    /// <summary>Drops those that no revision after this unit can reach, and those too far back for the memory allowed.</summary>
    public void Expire(in AccessUnitInfo latest)
    {
        long oldest = Math.Max(latest.RevisableFrom, latest.Index - Math.Min(MaxUnitsBack, MaxMacroblocksBack / Macroblocks));
        while (kept.Count > 0 && LastServedBy(0) < oldest)
        {
            DropAt(0);
        }
    }

    public void DropFrom(long index)
    {
        while (kept.Count > 0 && kept[^1].Index >= index)
        {
            DropAt(kept.Count - 1);
        }

        sharesLatest = false;
        if (kept is [.., (_, { } latest)])
        {
            latest.Since.DropFrom(index);
        }
    }

    public void Clear() => DropFrom(long.MinValue);

    private long LastServedBy(int place) =>
        kept[place].Checkpoint.Since is { Count: > 0 } since ? since[since.Count - 1].Info.Index : kept[place].Index;

    private void DropAt(int place)
    {
        kept[place].Checkpoint.Since.Clear();
        kept[place].Checkpoint.Loop.Clear();
        spare.Push(kept[place].Checkpoint);
        kept.RemoveAt(place);
    }
}
