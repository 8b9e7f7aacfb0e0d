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
}

/// <summary>The checkpoints before the units that a late packet could still change, oldest first. It reuses them.</summary>
internal sealed class CheckpointList(Func<Checkpoint> create)
{
    /// <summary>Checkpoints can hold every picture since the oldest. This many macroblocks are 61 frames of 1080p.</summary>
    private const int MaxMacroblocksBack = 500_000;

    private const int MaxUnitsBack = 600;

    private readonly List<(long Index, Checkpoint Checkpoint)> kept = [];
    private readonly Stack<Checkpoint> spare = [];

    /// <summary>The size of the stream's pictures.</summary>
    public int Macroblocks { get; set; } = 1;

    /// <summary>Gives a checkpoint to fill in, for the unit with this <see cref="AccessUnitInfo.Index"/>.</summary>
    public Checkpoint Add(long index)
    {
        DropFrom(index);
        kept.Add((index, spare.TryPop(out Checkpoint? reused) ? reused : create()));
        return kept[^1].Checkpoint;
    }

    public Checkpoint? Find(long index)
    {
        foreach ((long at, Checkpoint checkpoint) in kept)
        {
            if (at == index)
            {
                return checkpoint;
            }
        }

        return null;
    }

    /// <summary>Drops those that no revision after this unit can reach, and those too far back for the memory allowed.</summary>
    public void Expire(in AccessUnitInfo latest)
    {
        long oldest = Math.Max(latest.RevisableFrom, latest.Index - Math.Min(MaxUnitsBack, MaxMacroblocksBack / Macroblocks));
        while (kept.Count > 0 && kept[0].Index < oldest)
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
    }

    public void Clear() => DropFrom(long.MinValue);

    private void DropAt(int place)
    {
        kept[place].Checkpoint.Loop.Clear();
        spare.Push(kept[place].Checkpoint);
        kept.RemoveAt(place);
    }
}
