using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Takes a frame in display order, with the sender's picture to send in its turn; null to encode the frame.</summary>
internal delegate void FrameHandler(VideoFrame frame, in FrameFacts facts, MediaPacket? original);

/// <summary>
/// Decides which frames go out as the sender's own bitstream: those from a clean keyframe on, for as long as all are exact.
/// A reference and the B-frames that are shown before it go together or not at all.
/// </summary>
internal sealed partial class Passthrough(
    VideoCodec codec, Func<VideoFormat, VideoFormat> toOutput, int lookAhead, FrameHandler next, ILogger logger) : IDisposable
{
    private readonly OriginalPictures originals = new(codec, lookAhead);
    private readonly List<VideoFrame> frames = [];
    private readonly List<(FrameFacts Facts, OriginalPicture? Exact, int Pictures)> group = [];
    private readonly List<int> sendingOrder = [];
    private VideoFormat? outputFormat;
    private long nextNumber;
    private long reorderDelay;
    private bool isForwarding;
    private bool hasExplainedFormat;
    private volatile bool isBreakWanted;

    /// <summary>Whether the next frame may have to be encoded, even if it is clean.</summary>
    public bool NeedsSamples => !isForwarding || isBreakWanted;

    public double MeanFrameBytes => originals.MeanFrameBytes;

    /// <inheritdoc cref="OriginalPictures.Add"/>
    public void Remember(in AccessUnit unit, long index) => originals.Add(unit, index);

    /// <summary>Takes a frame. One that <paramref name="isAltered"/> is not the picture that the facts describe.</summary>
    public void Add(VideoFrame frame, in FrameFacts facts, bool isAltered)
    {
        if (frames.Count == group.Count)
        {
            frames.Add(new VideoFrame());
        }

        frames[group.Count].Share(frame);
        OriginalPicture? original = originals.Take(facts.UnitIndex, facts.LastUnitIndex, out int pictures);
        bool isExact = Fits(frame) && !isAltered && original is { IsWhole: true }
            && facts is { MacroblocksConcealed: 0, TaintedShare: 0 };
        group.Add((facts, isExact ? original : null, pictures));
        if (facts.EndsGroup || group.Count > FrameFacts.LongestGroup)
        {
            Flush();
        }
    }

    /// <summary>Hands on the group in hand.</summary>
    public void Flush()
    {
        if (group.Count == 0)
        {
            return;
        }

        bool breaks = isBreakWanted && !group.Exists(static frame => frame.Facts.IsUndecoded);
        isBreakWanted &= !breaks;
        if (isForwarding && !breaks && FindSendingOrder())
        {
            ForwardAll();
        }
        else
        {
            BridgeAll(mayResume: !breaks);
        }

        for (int index = 0; index < group.Count; index++)
        {
            frames[index].Clear();
        }

        group.Clear();
    }

    /// <summary>A frame was dropped, so the receivers lack what the sender's next ones refer to.</summary>
    public void Interrupt() => isForwarding = false;

    /// <summary>Has our encoder take over from a sender that gives no keyframes. Any thread may call it.</summary>
    public void RequestBreak() => isBreakWanted = true;

    public void Dispose()
    {
        originals.Dispose();
        frames.ForEach(frame => frame.Dispose());
    }

    [LoggerMessage(LogLevel.Warning, "No passthrough while the picture's format is not the output's, {Format}; re-encoding")]
    private static partial void LogOtherFormat(ILogger logger, string format);

    private bool Fits(VideoFrame frame)
    {
        VideoFormat format = VideoFormat.Of(frame), output = outputFormat ??= toOutput(format);
        if (!hasExplainedFormat && !format.HasSamplesOf(output))
        {
            hasExplainedFormat = true;
            LogOtherFormat(logger, $"{output.Width}x{output.Height} in 4:2:0");
        }

        return format.HasSamplesOf(output);
    }

    /// <summary>False unless the group's frames are all exact, and are just the sender's next pictures.</summary>
    private bool FindSendingOrder()
    {
        sendingOrder.Clear();
        long number = nextNumber;
        for (int index = 0; index < group.Count && sendingOrder.Count < group.Count; index++)
        {
            if (group[index].Exact?.Number == number)
            {
                sendingOrder.Add(index);
                (number, index) = (number + group[index].Pictures, -1);
            }
        }

        nextNumber = number;
        return sendingOrder.Count == group.Count;
    }

    private void ForwardAll()
    {
        for (int turn = 0; turn < group.Count; turn++)
        {
            reorderDelay = Math.Max(reorderDelay, group[turn].Facts.Timestamp - group[sendingOrder[turn]].Facts.Timestamp);
        }

        for (int turn = 0; turn < group.Count; turn++)
        {
            // A reader that starts at a CRA would miss the pictures that lead it.
            (FrameFacts facts, OriginalPicture? original, _) = group[sendingOrder[turn]];
            original!.Packet.IsKeyframe &= original.Slice.IsIdr || group.Count == 1;
            original.Packet.Retime(facts.Timestamp, facts.Duration, group[turn].Facts.Timestamp - reorderDelay);
            next(frames[turn], group[turn].Facts, isForwarding ? original.Packet : null);
        }
    }

    /// <summary>Pictures that lead a keyframe are encoded too, and nothing after it refers to them.</summary>
    private void BridgeAll(bool mayResume)
    {
        int last = group.Count - 1;
        OriginalPicture? keyframe = mayResume && group[last].Exact is { Slice.IsKeyframe: true } exact ? exact : null;
        int pictures = 0;
        for (int index = 0; index <= last; index++)
        {
            pictures += group[index].Pictures;
            isForwarding = index == last && keyframe is not null;
            if (isForwarding)
            {
                originals.Splice(keyframe!);
                keyframe!.Packet.Retime(group[last].Facts.Timestamp, group[last].Facts.Duration);
                nextNumber = keyframe.Number + pictures;
            }

            next(frames[index], group[index].Facts, isForwarding ? keyframe!.Packet : null);
        }
    }
}
