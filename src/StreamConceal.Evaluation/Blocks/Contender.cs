using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Paper;
using StreamConceal.Evaluation.Reports;

namespace StreamConceal.Evaluation.Blocks;

/// <summary>One method in the paper's experiment, with its score in each frame so far.</summary>
internal sealed class Contender : IDisposable
{
    private readonly List<double> scores = [];
    private readonly PaperConcealer? paper;
    private readonly Concealer? adaptive;

    public Contender(PaperParameters parameters)
    {
        paper = new PaperConcealer(parameters);
        Method = parameters.Temporal.ToString().ToUpperInvariant();
        Psnr = new Series(parameters.Refine ? $"{Method} refined" : Method, scores);
    }

    public Contender(ConcealmentPreset preset, bool refines)
    {
        adaptive = new Concealer(preset) { Refines = refines };
        Method = "adaptive";
        Psnr = new Series(refines ? Method : $"{Method} unrefined", scores);
    }

    public string Method { get; }

    public Series Psnr { get; }

    /// <summary>The frame that it concealed last.</summary>
    public VideoFrame Result { get; } = new();

    public void Conceal(VideoFrame original, DamageMap damage, Picture previous)
    {
        Erasure.CopyWithout(damage, original, Result);
        paper?.Conceal(Result.Picture, damage, previous);
        adaptive?.Conceal(Result.Picture, damage, previous);
        scores.Add(Quality.Psnr.OfLostBlocks(original.Picture.Luma, Result.Picture.Luma, damage));
    }

    public Still ToStill() => Still.Of(Psnr.Name, scores[^1], Result);

    public void Dispose()
    {
        adaptive?.Dispose();
        Result.Dispose();
    }
}
