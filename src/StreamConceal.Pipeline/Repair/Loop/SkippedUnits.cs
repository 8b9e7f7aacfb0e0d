using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair.Loop;

/// <summary>
/// For lazy decoding: tells from the transport alone which units are intact, and keeps those that were not decoded, back to
/// the last keyframe.
/// </summary>
internal sealed class SkippedUnits(RepairLog log)
{
    /// <summary>Catching up on this many takes about a second: 277 frames of 720p, or 122 of 1080p.</summary>
    private const int MaxMacroblocks = 1_000_000;
    private const int MaxUnits = 1000;
    private const int MaxBytes = 32 << 20;

    private (long Units, long Bytes) sinceKeyframe;
    private VideoCodec codec;
    private bool isTooLong;
    private bool hasExplained;

    /// <summary>Whether nothing is known to be missing, from a keyframe up to the latest unit.</summary>
    public bool IsIntact { get; set; }

    public UnitList Units { get; } = new();

    /// <summary>
    /// Whether the latest unit need not be decoded yet: it is intact, and no late packet can send the decoder back.
    /// </summary>
    public bool MaySkip { get; private set; }

    /// <summary>Takes note of the next unit. Returns whether it is a keyframe that ends an intact interval.</summary>
    public bool Observe(in AccessUnit unit, bool reorders, int macroblocks)
    {
        AccessUnitInfo info = unit.Info;
        bool isWhole = info is { PacketsLost: 0, MayLackEnd: false, FollowsRestart: false, LossIsInvisible: false };
        bool isKeyframe = false;
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit.Data))
        {
            // With reordering, the pictures that lead a CRA refer to those before it.
            NalInfo header = info.Codec.Syntax.Describe(nal);
            (isWhole, isKeyframe) = (isWhole && !header.IsCut, isKeyframe || header.IsIdr || (header.IsKeyframe && !reorders));
        }

        bool renews = isKeyframe && isWhole && IsIntact && info.Codec == codec;
        IsIntact = isWhole && (isKeyframe || (IsIntact && info.Codec == codec));

        // After an interval that was too long, the next probably is as well.
        bool isLong = sinceKeyframe.Units > Math.Min(MaxUnits, MaxMacroblocks / macroblocks) || sinceKeyframe.Bytes > MaxBytes;
        isTooLong = isLong || (isTooLong && !isKeyframe);
        sinceKeyframe = isKeyframe ? default : (sinceKeyframe.Units + 1, sinceKeyframe.Bytes + unit.Data.Length);
        MaySkip = IsIntact && !isTooLong && info.RevisableFrom > info.Index && info.Codec == codec;
        codec = info.Codec;
        if (!hasExplained && (isTooLong || info.LossIsInvisible))
        {
            hasExplained = true;
            log.KeepsDecoding(info.LossIsInvisible ? "only the decoder can find the damage in this input"
                : "keyframes are too far apart to catch up");
        }

        return renews;
    }
}
