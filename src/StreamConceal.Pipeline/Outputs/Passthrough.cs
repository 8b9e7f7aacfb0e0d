using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>
/// Decides for each frame whether the sender's own bitstream can be forwarded. It can from a clean IDR on, for as long
/// as every picture comes out whole and in the order that it was sent. All other frames go to our encoder.
/// </summary>
internal sealed partial class Passthrough(int lookAhead, ILogger logger) : IDisposable
{
    /// <summary>More than the decoder holds back for reordering.</summary>
    private const int Reordered = 32;

    private readonly Original[] originals = [.. Enumerable.Range(0, Reordered + lookAhead).Select(_ => new Original())];
    private readonly SelfContainedUnits rewriter = new();
    private VideoFormat? outputFormat;
    private long pictures;
    private long lastShown = -1;
    private bool isForwarding;
    private bool isRuledOut;
    private bool hasExplainedScaling;

    /// <summary>Null, with a word in the log, if an output cannot take a bitstream whose parameter sets change.</summary>
    public static Passthrough? For(OutputPlan plan, ILogger logger)
    {
        if (plan.Targets.FirstOrDefault(target => target.Container is "flv" or "mov") is not { } strict)
        {
            return new Passthrough(plan.Options.LookAhead, logger);
        }

        LogRuledOut(logger, $"{strict.Name} states its parameter sets only once");
        return null;
    }

    /// <summary>Takes every unit that the repairer is about to get. After a rewind, it gets the same indices again.</summary>
    public void Remember(in AccessUnit unit, long index)
    {
        foreach (Original revised in originals)
        {
            if (revised.UnitIndex >= index)
            {
                (revised.UnitIndex, pictures) = (null, Math.Min(pictures, revised.Number));
            }
        }

        if (isRuledOut || !rewriter.TryRewrite(unit.Data, out ReadOnlySpan<byte> bytes, out NalInfo picture))
        {
            return;
        }

        Original original = originals[pictures % originals.Length];
        original.Packet.SetVideo(bytes, picture.IsIdr);
        (original.UnitIndex, original.Number) = (index, pictures++);
        original.IsWhole = !picture.IsCut && (picture.IsIdr || unit.Info is { FollowsRestart: false, MaxPicturesLostBefore: 0 });
    }

    /// <summary>Fills <paramref name="packet"/> if the frame can be forwarded.</summary>
    public void Offer(VideoFrame frame, in FrameFacts facts, MediaPacket packet)
    {
        Original? original = Find(facts.UnitIndex);
        bool fits = Fits(VideoFormat.Of(frame), isReordered: facts.Type == 'B' || original?.Number < lastShown);
        isForwarding = fits && original is { IsWhole: true } && facts is { MacroblocksConcealed: 0, TaintedShare: 0 }
            && (original.Packet.IsKeyframe || (isForwarding && original.Number == lastShown + 1));
        lastShown = original?.Number ?? lastShown;
        if (isForwarding)
        {
            packet.Share(original!.Packet);
            packet.Retime(facts.Timestamp, facts.Duration);
        }
    }

    /// <summary>A frame was dropped or replaced, so the receivers lack what the sender's next ones refer to.</summary>
    public void Interrupt() => isForwarding = false;

    public void Dispose() => Array.ForEach(originals, original => original.Packet.Dispose());

    [LoggerMessage(LogLevel.Warning, "No passthrough, because {Reason}; re-encoding throughout")]
    private static partial void LogRuledOut(ILogger logger, string reason);

    [LoggerMessage(LogLevel.Warning, "No passthrough while the picture's format differs from the first; scaling and re-encoding")]
    private static partial void LogScaling(ILogger logger);

    private bool Fits(in VideoFormat format, bool isReordered)
    {
        VideoFormat output = outputFormat ??= format.ToYuv420();
        string? obstacle = isReordered ? "the stream has B-frames"
            : format.IsInterlaced ? "the stream is interlaced"
            : format.Pixels != output.Pixels ? "the stream is not 8-bit 4:2:0"
            : null;
        if (obstacle is not null && !isRuledOut)
        {
            isRuledOut = true;
            LogRuledOut(logger, obstacle);
        }

        if (!isRuledOut && !hasExplainedScaling && !format.HasSamplesOf(output))
        {
            hasExplainedScaling = true;
            LogScaling(logger);
        }

        return !isRuledOut && format.HasSamplesOf(output);
    }

    private Original? Find(long unitIndex)
    {
        foreach (Original original in originals)
        {
            if (original.UnitIndex == unitIndex)
            {
                return original;
            }
        }

        return null;
    }

    private sealed class Original
    {
        public MediaPacket Packet { get; } = new();

        public long? UnitIndex { get; set; }

        /// <summary>Counts only the units that hold a picture.</summary>
        public long Number { get; set; }

        public bool IsWhole { get; set; }
    }
}
