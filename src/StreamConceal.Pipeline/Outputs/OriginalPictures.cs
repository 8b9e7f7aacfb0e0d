using System.Buffers;
using StreamConceal.Codecs;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>One of the sender's coded pictures, with the parameter sets that it needs.</summary>
internal sealed class OriginalPicture
{
    public MediaPacket Packet { get; } = new();

    public long? UnitIndex { get; set; }

    /// <summary>Counts only the units that hold a picture.</summary>
    public long Number { get; set; }

    public NalInfo Slice { get; set; }

    public bool IsWhole { get; set; }
}

/// <summary>Keeps the sender's latest coded pictures until their frames have had their turn.</summary>
internal sealed class OriginalPictures(VideoCodec codec, int lookAhead) : IDisposable
{
    /// <summary>The fields of a group, and of those that reordering holds back.</summary>
    private const int Reordered = 128;

    /// <summary>The sender's rate is the mean over about this many frames.</summary>
    private const int RateFrames = 300;

    private readonly OriginalPicture?[] kept = new OriginalPicture[Reordered + (2 * lookAhead)];
    private readonly SelfContainedUnits rewriter = new(codec);
    private readonly ArrayBufferWriter<byte> joined = new();
    private long count;
    private (double Bytes, int Frames) mean;

    public double MeanFrameBytes => mean.Bytes;

    /// <summary>Takes every unit that the repairer is about to get. After a rewind, it gets the same indices again.</summary>
    public void Add(in AccessUnit unit, long index)
    {
        for (; count > 0 && At(count - 1).UnitIndex >= index; count--)
        {
            At(count - 1).UnitIndex = null;
        }

        if (unit.Info.Codec == codec && rewriter.TryRewrite(unit.Data, out ReadOnlySpan<byte> bytes, out NalInfo slice))
        {
            OriginalPicture original = At(count);
            original.Packet.SetVideo(bytes, slice.IsKeyframe);
            (original.UnitIndex, original.Number, original.Slice) = (index, count++, slice);
            original.IsWhole = !slice.IsCut
                && (slice.IsKeyframe || unit.Info is { FollowsRestart: false, MaxPicturesLostBefore: 0 });
        }
    }

    /// <summary>A frame's picture, with its second field if it has one; null if they are not at hand.</summary>
    public OriginalPicture? Take(long firstUnit, long lastUnit, out int pictures)
    {
        (OriginalPicture? first, OriginalPicture? second) = (Find(firstUnit), lastUnit > firstUnit ? Find(lastUnit) : null);
        pictures = second is null ? 1 : 2;
        if (first is not null && second is not null)
        {
            // Containers want the two in one sample.
            joined.ResetWrittenCount();
            joined.Write(first.Packet.Data);
            joined.Write(second.Packet.Data);
            first.Packet.SetVideo(joined.WrittenSpan, first.Slice.IsKeyframe);
            first.IsWhole &= second.IsWhole;
        }

        if (first is { IsWhole: true })
        {
            mean.Frames = Math.Min(mean.Frames + 1, RateFrames);
            mean.Bytes += (first.Packet.Data.Length - mean.Bytes) / mean.Frames;
        }

        return first;
    }

    /// <summary>Marks a keyframe as following another stream, so that decoders look for nothing from before it.</summary>
    public void Splice(OriginalPicture keyframe)
    {
        joined.ResetWrittenCount();
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(keyframe.Packet.Data))
        {
            joined.Write<byte>([0, 0, 0, 1, codec.Syntax.AfterSplice(nal[0])]);
            joined.Write(nal[1..]);
        }

        keyframe.Packet.SetVideo(joined.WrittenSpan, isKeyframe: true);
    }

    public void Dispose() => Array.ForEach(kept, original => original?.Packet.Dispose());

    private OriginalPicture At(long number) => kept[number % kept.Length] ??= new OriginalPicture();

    private OriginalPicture? Find(long unitIndex)
    {
        for (long number = count - 1; number >= Math.Max(0, count - kept.Length) && At(number).UnitIndex >= unitIndex; number--)
        {
            if (At(number).UnitIndex == unitIndex)
            {
                return At(number);
            }
        }

        return null;
    }
}
