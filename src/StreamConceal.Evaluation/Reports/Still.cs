using System.Globalization;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Concealment;

namespace StreamConceal.Evaluation.Reports;

/// <summary>A picture for a report. PNG adds no blocks of its own.</summary>
internal sealed record Still(string Caption, byte[] Png)
{
    private const int MaxWidth = 960;

    public static Still Of(string caption, VideoFrame frame) => new(caption, StillEncoder.ToPng(frame, MaxWidth));

    public static Still Of(string method, double psnr, VideoFrame frame) =>
        Of(string.Create(CultureInfo.InvariantCulture, $"{method}, {psnr:F1} dB"), frame);

    public static Still Damaged(VideoFrame original, DamageMap damage)
    {
        using VideoFrame damaged = new();
        Erasure.CopyDimmed(damage, original, damaged);
        return Of($"damaged, {damage.LostCount} of {damage.Lost.Length} blocks lost", damaged);
    }
}
