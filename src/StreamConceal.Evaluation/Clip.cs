using StreamConceal.Codecs;
using StreamConceal.Codecs.Files;
using StreamConceal.Codecs.Native;
using StreamConceal.Transport;

namespace StreamConceal.Evaluation;

/// <summary>Footage that serves as the truth. Each experiment reads it afresh, so its length costs no memory.</summary>
internal sealed class Clip
{
    /// <summary>Four macroblocks: every pattern then loses a block and leaves one.</summary>
    public const int MinSize = 64;

    private readonly string path;
    private readonly (int Width, int Height)? rawSize;

    /// <exception cref="CodecException">The file cannot be read.</exception>
    /// <exception cref="InputException">Its pictures are too small, or not of the given size.</exception>
    public Clip(string path, string name, int maxFrames, (int Width, int Height)? rawSize = null)
    {
        this.path = path;
        this.rawSize = rawSize;
        Name = name;
        MaxFrames = maxFrames;
        if (rawSize is var (width, height) && new FileInfo(path) is { Exists: true, Length: var length })
        {
            // Nothing else shows that a size is wrong.
            long frameBytes = ((long)width * height) + (2L * ((width + 1) / 2) * ((height + 1) / 2));
            if (length % frameBytes != 0)
            {
                throw new InputException($"the {length} bytes of {path} are not whole {width}x{height} frames of 8-bit 4:2:0");
            }
        }

        using FrameFileReader reader = new(path, rawSize);
        (Width, Height) = (reader.Width, reader.Height);
        Rate = new FrameRate(reader.FrameRate.Numerator, reader.FrameRate.Denominator);
        if (Math.Min(Width, Height) < MinSize)
        {
            throw new InputException($"{path} is {Width}x{Height}; an evaluation needs at least {MinSize}x{MinSize}");
        }
    }

    public string Name { get; }

    public int MaxFrames { get; }

    public int Width { get; }

    public int Height { get; }

    public FrameRate Rate { get; }

    /// <summary>Each frame is valid until the next.</summary>
    public IEnumerable<(int Index, VideoFrame Frame)> Frames(CancellationToken cancellation)
    {
        using FrameFileReader reader = new(path, rawSize);
        using VideoFrame frame = new();
        for (int index = 0; index < MaxFrames && reader.Read(frame); index++)
        {
            cancellation.ThrowIfCancellationRequested();
            yield return (index, frame);
        }
    }

    public InputException TooShort(int needed) => new($"this evaluation needs {needed} frames of {path}, but has fewer");
}
