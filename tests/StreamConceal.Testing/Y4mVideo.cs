using System.Globalization;
using System.Text;
using StreamConceal.Concealment;

namespace StreamConceal.Testing;

/// <summary>A whole 4:2:0 video in memory. Each frame is its three planes, one after another, without padding.</summary>
public sealed record Y4mVideo(string Header, int Width, int Height, IReadOnlyList<byte[]> Frames)
{
    public static Y4mVideo Read(string path) => Parse(File.ReadAllBytes(path));

    /// <summary>Decodes any video file with the system's FFmpeg, which must report no error.</summary>
    public static Y4mVideo Decode(string path)
    {
        ProcessResult result = Programs.Ffmpeg("-i", path, "-fps_mode", "passthrough", "-strict", -1, "-f", "yuv4mpegpipe", "-");
        return result.Error.Length == 0 ? Parse(result.Output) : throw new InvalidDataException($"{path}: {result.Error}");
    }

    /// <exception cref="InvalidDataException">It is not Y4M, or it ends within a frame.</exception>
    public static Y4mVideo Parse(ReadOnlySpan<byte> bytes)
    {
        string header = TakeLine(ref bytes, "YUV4MPEG2 "u8);
        int Field(char tag) =>
            int.Parse(header.Split(' ').Skip(1).First(field => field[0] == tag)[1..], CultureInfo.InvariantCulture);
        (int width, int height) = (Field('W'), Field('H'));
        int bytesInASample = header.Contains("C420p10", StringComparison.Ordinal) ? 2 : 1;
        int size = bytesInASample * ((width * height) + (2 * ((width + 1) / 2) * ((height + 1) / 2)));
        List<byte[]> frames = [];
        while (!bytes.IsEmpty)
        {
            TakeLine(ref bytes, "FRAME"u8);
            frames.Add(
                bytes.Length >= size ? bytes[..size].ToArray() : throw new InvalidDataException("The last frame is cut short."));
            bytes = bytes[size..];
        }

        return new Y4mVideo(header, width, height, frames);
    }

    /// <summary>A copy of a picture, laid out as one of <see cref="Frames"/>.</summary>
    public static byte[] SamplesOf(Picture picture)
    {
        using MemoryStream samples = new();
        foreach (Plane plane in (Plane[])[picture.Luma, picture.Cb, picture.Cr])
        {
            for (int y = 0; y < plane.Height; y++)
            {
                samples.Write(plane.Row(y));
            }
        }

        return samples.ToArray();
    }

    /// <summary>Luma PSNR in dB, averaged over frames; an identical frame counts as 100.</summary>
    public double PsnrAgainst(Y4mVideo truth) => (Width, Height, Frames.Count) == (truth.Width, truth.Height, truth.Frames.Count)
        ? Frames.Zip(truth.Frames, LumaPsnr).Average()
        : throw new InvalidDataException(
            $"{Frames.Count} frames of {Width}x{Height} against {truth.Frames.Count} of {truth.Width}x{truth.Height}.");

    private static string TakeLine(ref ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> start)
    {
        int end = bytes.IndexOf((byte)'\n');
        if (end < 0 || !bytes.StartsWith(start))
        {
            throw new InvalidDataException($"Expected a line that starts with '{Encoding.ASCII.GetString(start)}'.");
        }

        string line = Encoding.ASCII.GetString(bytes[..end]);
        bytes = bytes[(end + 1)..];
        return line;
    }

    private double LumaPsnr(byte[] frame, byte[] truth)
    {
        bool isDeep = frame.Length >= 2 * Width * Height;
        double Level(byte[] samples, int i) => isDeep ? BitConverter.ToUInt16(samples, 2 * i) / 4.0 : samples[i];
        double error = Enumerable.Range(0, Width * Height).Average(i => Math.Pow(Level(frame, i) - Level(truth, i), 2));
        return error == 0 ? 100 : 10 * Math.Log10(255 * 255 / error);
    }
}
