using System.Text.Json.Nodes;
using StreamConceal.Codecs;
using StreamConceal.Evaluation.Quality;
using StreamConceal.Evaluation.Reports;
using StreamConceal.Pipeline;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Evaluation.Feeds;

/// <summary>One method on one feed, with its scores. <c>Name</c> is for people, <c>Key</c> for the JSON report.</summary>
internal sealed record FeedContender(string Name, string Key, DatagramRecording Feed, RepairMethod Method)
{
    public static string[] Header => ["method", "luma PSNR", "over FFmpeg", "chroma PSNR", "SSIM"];

    public DatagramRecording? Substream { get; init; }

    public bool UsesLatePackets { get; init; } = true;

    public List<FrameQuality> Frames { get; } = [];

    public List<bool> WasDamaged { get; } = [];

    public Series Luma => new(Name, [.. Frames.Select(frame => frame.LumaPsnr)]);

    private FrameQuality Mean => FrameQuality.Mean(Frames);

    public Still ToStill(int index, VideoFrame shown) => Still.Of(Name, Frames[index].LumaPsnr, shown);

    public string[] Cells(FeedContender baseline) =>
    [
        Name,
        Figures.Decibels(Mean.LumaPsnr),
        Figures.Gain(this == baseline ? null : Mean.LumaPsnr - baseline.Mean.LumaPsnr),
        Figures.Decibels(Mean.ChromaPsnr),
        Figures.Similarity(Mean.Ssim),
    ];

    public JsonObject Json(Clip clip, string network, int packetsSent) => new()
    {
        ["clip"] = clip.Name,
        ["network"] = network,
        ["method"] = Key,
        ["lumaPsnr"] = Figures.Json(Mean.LumaPsnr),
        ["chromaPsnr"] = Figures.Json(Mean.ChromaPsnr),
        ["ssim"] = Figures.Json(Mean.Ssim),
        ["packetsSent"] = packetsSent,
        ["packetsLost"] = packetsSent - Feed.Datagrams.Count,
        ["lumaPsnrByFrame"] = Figures.Json(Luma),
    };
}
