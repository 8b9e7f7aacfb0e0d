using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Evaluation;

namespace StreamConceal.Training.Scenes;

/// <summary>The videos and photographs that scenes are composed from, in memory.</summary>
internal sealed class Footage
{
    /// <param name="folder">Holds Y4M files in 4:2:0. One with a single frame is a photograph.</param>
    public Footage(string folder)
    {
        Picture[][] all = [.. Directory.GetFiles(folder, "*.y4m").Order(StringComparer.Ordinal).Select(Load)];
        Videos = [.. all.Where(frames => frames.Length > 1)];
        Photographs = [.. all.Where(frames => frames.Length == 1)];
        if (Videos.Count == 0 || Photographs.Count == 0)
        {
            throw new InvalidDataException($"{folder} must hold videos and photographs as Y4M files");
        }
    }

    public IReadOnlyList<Picture[]> Videos { get; }

    public IReadOnlyList<Picture[]> Photographs { get; }

    private static Picture[] Load(string path) =>
        [.. new Clip(path, path, int.MaxValue).Frames(CancellationToken.None).Select(item => Copy(item.Frame))];

    private static Picture Copy(VideoFrame frame)
    {
        Picture copy = Picture.Allocate(frame.Width, frame.Height);
        frame.Picture.CopyTo(copy);
        return copy;
    }
}
