using StreamConceal.Concealment;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>The frames around a damaged one, in display order.</summary>
internal readonly record struct Neighbours(StoredPicture? BeforePrevious, StoredPicture? Previous, StoredPicture? Next)
{
    /// <summary>Their samples, as seen from a frame at <paramref name="timestamp"/>.</summary>
    public ConcealmentContext Samples(long timestamp, in FrameTiming timing) =>
        new() { Previous = Reference(Previous, timestamp, timing), Next = Reference(Next, timestamp, timing) };

    /// <summary>Their motion too, which costs time to read.</summary>
    public ConcealmentContext SamplesAndMotion(long timestamp, in FrameTiming timing) => Samples(timestamp, timing) with
    {
        EarlierMotion = Hint(Previous is { Motion.IsKnown: false } ? BeforePrevious : Previous, timestamp, timing),
        LaterMotion = Hint(Next, timestamp, timing),
    };

    private static ReferencePicture? Reference(StoredPicture? other, long timestamp, in FrameTiming timing) => other is null
        ? null
        : new(other.Picture, Math.Max(1, Math.Abs(timing.Frames(other.Timestamp - timestamp)))) { Drift = other.Drift };

    private static MotionHint? Hint(StoredPicture? other, long timestamp, in FrameTiming timing) =>
        other?.Motion.AsHint(other.Decoded, other.Damage, timing.Frames(other.Timestamp - timestamp));
}
