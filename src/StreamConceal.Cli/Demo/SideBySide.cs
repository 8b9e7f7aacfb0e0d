using System.Numerics;
using StreamConceal.Codecs;
using StreamConceal.Concealment;
using Plane = StreamConceal.Concealment.Plane;

namespace StreamConceal.Cli.Demo;

/// <summary>Puts two pictures of one format next to each other, each under a bar with its name and its PSNR.</summary>
internal sealed class SideBySide(VideoFormat format) : IDisposable
{
    private const int Gap = 8;
    private const byte Charcoal = 32;
    private const byte NoColour = 128;

    private readonly int barHeight = 2 * Math.Max(8, format.Width / 36);
    private readonly VideoFrame joined = new();

    /// <summary>The result is valid until the next call.</summary>
    public VideoFrame Join(Panel left, Panel right)
    {
        joined.Allocate((2 * format.Width) + Gap, barHeight + format.Height);
        format.Describe(joined);
        Picture picture = joined.Picture;
        picture.Luma.Samples.Span.Fill(Charcoal);
        picture.Cb.Samples.Span.Fill(NoColour);
        picture.Cr.Samples.Span.Fill(NoColour);
        Place(left, picture, 0);
        Place(right, picture, format.Width + Gap);
        return joined;
    }

    public void Dispose() => joined.Dispose();

    private void Place(Panel panel, Picture target, int left)
    {
        for (int plane = 0; plane < 3; plane++)
        {
            int shift = plane == 0 ? 0 : 1;
            Plane source = panel.Picture[plane];
            for (int y = 0; y < source.Height; y++)
            {
                source.Row(y).CopyTo(target[plane].Row((barHeight >> shift) + y)[(left >> shift)..]);
            }
        }

        float size = barHeight * 0.42f;
        float top = barHeight * 0.27f;
        Lettering.Write(target.Luma, panel.Name, new Vector2(left + size, top), size);
        Lettering.Write(target.Luma, $"{panel.Psnr:0.0} dB", new Vector2(left + format.Width - (5.8f * size), top), size);
    }

    internal readonly record struct Panel(string Name, Picture Picture, double Psnr);
}
