using StreamConceal.Evaluation.Feeds;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>A feed of the footage, by its height. It is 16:9 unless it is given a width.</summary>
internal sealed record Feed(int Height)
{
    public const int FrameRate = 30;

    public static TimeSpan Interval { get; } = TimeSpan.FromSeconds(1.0 / FrameRate);

    public int Width { get; init; } = Height * 16 / 9;

    public FeedSender Sender { get; init; } = FeedSender.Camera;

    public int Frames { get; init; } = 600;

    /// <summary>The losses, as <c>repair --impair</c> spells them.</summary>
    public string Network { get; init; } = "loss=0%";

    public Feed Lossy => this with { Network = "loss=2%" };

    public Feed Late => this with { Network = "late=2%" };
}
