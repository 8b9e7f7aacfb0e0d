using StreamConceal.Codecs;
using StreamConceal.Codecs.Pictures;
using StreamConceal.Concealment;
using StreamConceal.Evaluation.Quality;
using StreamConceal.Evaluation.Reports;
using StreamConceal.Impairment.Settings;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Transport.Sending;
using static System.FormattableString;

namespace StreamConceal.Evaluation.Feeds;

/// <summary>The real pipeline: the clip is encoded, sent through a lossy network, and repaired by each method in turn.</summary>
internal sealed class FeedExperiment(FeedSender sender, ImpairmentSettings network, RepairSettings settings) : IExperiment
{
    private const int MinFrames = LossyFeed.SparedAtEnd + 2;

    /// <summary>The network as the user gave it, such as <c>loss=2%</c>.</summary>
    public string NetworkName { get; init; } = string.Empty;

    /// <summary>Adds a row for the repair with a second stream, which loses nothing.</summary>
    public bool HasSubstream { get; init; }

    public string Name => "feed";

    public string Description =>
        $"Each clip is encoded as a {sender.Name} sender would, and every method repairs the same lossy RTP feed. " +
        "PSNR (dB) and SSIM compare whole frames with the clip, and are means over frames. " +
        "The method \"adaptive\" is StreamConceal's own, and its default.";

    public ClipResult Run(Clip clip, bool withPictures, CancellationToken cancellation)
    {
        DatagramRecording clean = sender.Send(Originals(clip, cancellation), clip.Rate);
        int frames = LossyFeed.FramesIn(clean).Count;
        if (frames < MinFrames)
        {
            throw clip.TooShort(MinFrames);
        }

        DatagramRecording lossy = LossyFeed.Of(clean, network);
        FeedContender ffmpeg = new("FFmpeg", "ffmpeg", lossy, RepairMethod.Ffmpeg);
        FeedContender paper = new("paper", "paper", lossy, RepairMethod.Paper);
        FeedContender ours = new("adaptive", "adaptive", lossy, RepairMethod.Adaptive);
        List<FeedContender> all = [new("no loss", "clean", clean, RepairMethod.Ffmpeg), ffmpeg, paper, ours];
        if (network.Late.Share > 0)
        {
            all.Insert(3, new(
                "adaptive, late packets unused", "adaptive-no-window", lossy, RepairMethod.Adaptive)
            { UsesLatePackets = false });
        }

        if (HasSubstream)
        {
            all.Add(ours = new("adaptive with substream", "adaptive-substream", lossy, RepairMethod.Adaptive)
            {
                Substream = FeedSender.SendSubstream(Originals(clip, cancellation), clip.Rate),
            });
        }

        Concurrently.ForEach(all.ToArray(), contender => Play(contender, (_, original, shown, concealed) =>
        {
            contender.Frames.Add(FrameQuality.Of(original.Picture, shown.Picture));
            contender.WasDamaged.Add(concealed.LostCount > 0);
        }));

        List<WorstFrame> worst = withPictures
            ? WorstFrame.Choose(0, index => ours.WasDamaged[index], ours.Luma, ffmpeg.Luma)
            : [];
        if (worst.Count > 0)
        {
            Play(ours, (index, original, shown, concealed) => StillsOf(index)?.AddRange(
                Still.Of("original", original), Still.Damaged(original, concealed), ours.ToStill(index, shown)));
            Play(ffmpeg, (index, _, shown, _) => StillsOf(index)?.Insert(2, ffmpeg.ToStill(index, shown)));
        }

        int sent = clean.Datagrams.Count, lost = sent - lossy.Datagrams.Count;
        return new ClipResult(
            clip.Name,
            Invariant($"{clip.Width}x{clip.Height}, {NetworkName}: {lost} of {sent} packets lost ({100.0 * lost / sent:F1}%), ") +
                Invariant($"{ours.WasDamaged.Count(damaged => damaged)} of {frames} frames damaged"),
            [FeedContender.Header, .. all.Select(contender => contender.Cells(ffmpeg))],
            [.. all.Select(contender => contender.Json(clip, NetworkName, sent))],
            [
                new Chart("Luma PSNR per frame", 0, [.. all.Select(contender => contender.Luma)]),
                new Chart("Gain over FFmpeg per frame", 0, [paper.Luma.Over(ffmpeg.Luma), ours.Luma.Over(ffmpeg.Luma)]),
            ],
            worst);

        List<Still>? StillsOf(int index) => worst.Find(frame => frame.Index == index)?.Stills;

        void Play(FeedContender contender, Action<int, VideoFrame, VideoFrame, DamageMap> compare)
        {
            using IEnumerator<VideoFrame> originals = Originals(clip, cancellation).GetEnumerator();
            RepairSettings chosen = settings with { Method = contender.Method };
            FeedPlayer.Play(
                contender.Feed,
                chosen,
                clip.Rate,
                frames,
                (index, shown, concealed) =>
                    compare(index, originals.MoveNext() ? originals.Current : throw clip.TooShort(frames), shown, concealed),
                contender.Substream,
                contender.UsesLatePackets);
        }
    }

    /// <summary>The frames as the encoder takes them: H.264 cannot carry an odd size.</summary>
    private static IEnumerable<VideoFrame> Originals(Clip clip, CancellationToken cancellation)
    {
        using FrameScaler scaler = new();
        foreach ((_, VideoFrame frame) in clip.Frames(cancellation))
        {
            yield return scaler.Convert(frame, VideoFormat.Of(frame).ToYuv420());
        }
    }
}
