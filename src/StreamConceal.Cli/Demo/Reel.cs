using StreamConceal.Cli.Demo.Footage;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Files;
using StreamConceal.Codecs.Pictures;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Transport;

namespace StreamConceal.Cli.Demo;

/// <summary>A few seconds of video in memory.</summary>
internal sealed class Reel(FrameRate rate) : IDisposable
{
    private const int MaxFrames = 150;
    private const int MinFrames = LossyFeed.SparedAtEnd + 2;
    private const int MaxSamples = 1280 * 720;

    public FrameRate Rate => rate;

    public List<VideoFrame> Frames { get; } = [];

    public VideoFormat Format => VideoFormat.Of(Frames[0]);

    public static Reel FilmHarbour(CancellationToken cancellation)
    {
        const int FramesPerSecond = 30;
        Harbour harbour = new();
        Reel reel = new(new FrameRate(FramesPerSecond));
        using VideoFrame frame = new();
        for (int index = 0; index < MaxFrames; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            frame.Allocate(Harbour.Width, Harbour.Height);
            harbour.Film((float)index / FramesPerSecond, frame.Picture);
            reel.Add(frame);
        }

        return reel;
    }

    /// <summary>Takes the start of a video, scaled down to the area of 720p if it is larger.</summary>
    public static Reel Read(string path, CancellationToken cancellation)
    {
        using FrameFileReader file = new(path);
        using FrameScaler scaler = new();
        using VideoFrame frame = new();
        double scale = Math.Min(1, Math.Sqrt((double)MaxSamples / file.Width / file.Height));
        (int width, int height) = ((int)Math.Round(file.Width * scale), (int)Math.Round(file.Height * scale));
        VideoFormat format = (file.Format with { Width = width, Height = height }).ToYuv420();
        Reel reel = new(file.FrameRate);
        while (reel.Frames.Count < MaxFrames && file.Read(frame))
        {
            cancellation.ThrowIfCancellationRequested();
            reel.Add(scaler.Convert(frame, format));
        }

        return reel.Frames.Count >= MinFrames
            ? reel
            : throw new InputException($"{path} has {reel.Frames.Count} frames, and the demo needs at least {MinFrames}");
    }

    /// <summary>Keeps a picture, without a copy.</summary>
    public void Add(VideoFrame frame)
    {
        Frames.Add(new VideoFrame());
        Frames[^1].Share(frame);
    }

    public void Dispose() => Frames.ForEach(frame => frame.Dispose());
}
