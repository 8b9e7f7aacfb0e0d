using StreamConceal.Concealment;

namespace StreamConceal.Evaluation.Quality;

/// <summary>How close a picture is to its original. PSNR is in dB; SSIM is taken on luma.</summary>
internal readonly record struct FrameQuality(double LumaPsnr, double ChromaPsnr, double Ssim)
{
    public static FrameQuality Of(Picture original, Picture result) => new(
        Psnr.Of(original.Luma, result.Luma), Psnr.OfChroma(original, result), Quality.Ssim.Of(original.Luma, result.Luma));

    /// <summary>The mean of each measure over at least one frame.</summary>
    public static FrameQuality Mean(IReadOnlyCollection<FrameQuality> frames) => new(
        frames.Average(frame => frame.LumaPsnr),
        frames.Average(frame => frame.ChromaPsnr),
        frames.Average(frame => frame.Ssim));
}
