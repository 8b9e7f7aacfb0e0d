using System.Text.Json.Nodes;
using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Paper;
using StreamConceal.Evaluation.Reports;
using static System.FormattableString;

namespace StreamConceal.Evaluation.Blocks;

/// <summary>
/// The paper's experiment (section III): blocks are cut from each frame and concealed from the intact one before.
/// </summary>
internal sealed record BlockExperiment : IExperiment
{
    private const int First = BlockLosses.FirstFrame;

    public LossPattern Pattern { get; init; }

    public int Seed { get; init; } = 1;

    /// <summary>The rows before ours. The last is the one that the charts hold ours against.</summary>
    public IReadOnlyList<TemporalMethod> Methods { get; init; } = Enum.GetValues<TemporalMethod>();

    /// <summary>Without <see cref="PaperParameters.Refine"/>, only the direct column is filled.</summary>
    public PaperParameters Parameters { get; init; } = new();

    public ConcealmentPreset Preset { get; init; } = ConcealmentPreset.Balanced;

    public string Name => "blocks";

    public string Description =>
        $"Seiler and Kaup's experiment, with the {Pattern.ToString().ToLowerInvariant()} pattern: blocks are cut " +
        "from each frame and concealed from the intact frame before. " +
        "Figures are luma PSNR (dB) over the lost blocks, as means over frames. " +
        "The method \"adaptive\" is StreamConceal's own, and its default.";

    public ClipResult Run(Clip clip, bool withPictures, CancellationToken cancellation)
    {
        Row[] rows =
        [
            .. Methods.Select(
                method => CreateRow(refine => new Contender(Parameters with { Temporal = method, Refine = refine }))),
            CreateRow(refine => new Contender(Preset, refine)),
        ];
        Contender[] contenders = [.. rows.SelectMany(row => row.Contenders)];
        try
        {
            (int lastFrame, int blocks) = (0, 0);
            foreach ((int index, VideoFrame previous, VideoFrame original, DamageMap damage) in DamagedFrames(clip, cancellation))
            {
                Picture reference = previous.Picture;
                Concurrently.ForEach(contenders, contender => contender.Conceal(original, damage, reference));
                (lastFrame, blocks) = (index, damage.LostCount);
            }

            if (lastFrame == 0)
            {
                throw clip.TooShort(First + 1);
            }

            Series ours = contenders[^1].Psnr, baseline = rows[^2].Direct.Psnr;
            Series[] shown = [.. rows[^2].Contenders.Select(contender => contender.Psnr), ours];
            return new ClipResult(
                clip.Name,
                Invariant($"{clip.Width}x{clip.Height}, frames {First} to {lastFrame}, {blocks} blocks lost in each"),
                [["method", "direct", "refined", "refinement adds"], .. rows.Select(row => row.Cells())],
                [.. rows.Select(row => row.Json(clip))],
                [
                    new Chart("PSNR per frame", First, shown),
                    new Chart($"Gain over {baseline.Name} per frame", First,
                        [.. shown.Skip(1).Select(series => series.Over(baseline))]),
                ],
                withPictures ? Photograph(clip, WorstFrame.Choose(First, _ => true, ours, baseline), cancellation) : []);
        }
        finally
        {
            Array.ForEach(contenders, contender => contender.Dispose());
        }
    }

    private Row CreateRow(Func<bool, Contender> create) => new(create(false), Parameters.Refine ? create(true) : null);

    private IEnumerable<(int Index, VideoFrame Previous, VideoFrame Original, DamageMap Damage)> DamagedFrames(
        Clip clip, CancellationToken cancellation)
    {
        BlockLosses losses = new(Pattern, Seed, clip.Width, clip.Height);
        using VideoFrame previous = new();
        foreach ((int index, VideoFrame frame) in clip.Frames(cancellation))
        {
            if (index >= First)
            {
                yield return (index, previous, frame, losses.Next());
            }

            previous.Share(frame);
        }
    }

    /// <summary>Ours sees every frame again, in case it carries anything from one to the next.</summary>
    private List<WorstFrame> Photograph(Clip clip, List<WorstFrame> worst, CancellationToken cancellation)
    {
        using Contender ours = new(Preset, Parameters.Refine),
            theirs = new(Parameters with { Temporal = Methods[^1], Refine = false });
        foreach ((int index, VideoFrame previous, VideoFrame original, DamageMap damage) in DamagedFrames(clip, cancellation))
        {
            ours.Conceal(original, damage, previous.Picture);
            if (worst.Find(frame => frame.Index == index) is { } shown)
            {
                theirs.Conceal(original, damage, previous.Picture);
                shown.Stills.AddRange(
                    Still.Of("original", original),
                    Still.Damaged(original, damage),
                    FfmpegBlockConcealment.ToStill(previous, original, damage),
                    theirs.ToStill(),
                    ours.ToStill());
            }
        }

        return worst;
    }

    private sealed record Row(Contender Direct, Contender? Refined)
    {
        public Contender[] Contenders => Refined is null ? [Direct] : [Direct, Refined];

        private double DirectPsnr => Direct.Psnr.Values.Average();

        private double? RefinedPsnr => Refined?.Psnr.Values.Average();

        public string[] Cells() =>
            [Direct.Method, Figures.Decibels(DirectPsnr), Figures.Decibels(RefinedPsnr), Figures.Gain(RefinedPsnr - DirectPsnr)];

        public JsonObject Json(Clip clip) => new()
        {
            ["clip"] = clip.Name,
            ["temporal"] = Direct.Method.ToLowerInvariant(),
            ["directPsnr"] = Figures.Json(DirectPsnr),
            ["refinedPsnr"] = Figures.Json(RefinedPsnr),
            ["firstFrame"] = First,
            ["directPsnrByFrame"] = Figures.Json(Direct.Psnr),
            ["refinedPsnrByFrame"] = Figures.Json(Refined?.Psnr),
        };
    }
}
