using System.Numerics;
using StreamConceal.Concealment;
using Plane = StreamConceal.Concealment.Plane;

namespace StreamConceal.Codecs.Pictures;

/// <summary>
/// Lets the 8-bit concealer serve 10-bit frames, through a copy. A guess has no use for the last two bits, and received
/// samples keep theirs.
/// </summary>
internal static unsafe class DeepSamples
{
    private const int ExtraBits = 2;

    /// <summary>Makes this an 8-bit copy of <paramref name="deep"/>.</summary>
    public static void NarrowFrom(this VideoFrame copy, VideoFrame deep)
    {
        if (copy.IsEmpty || copy.Width != deep.Width || copy.Height != deep.Height)
        {
            copy.Allocate(deep.Width, deep.Height);
        }

        for (int plane = 0; plane < 3; plane++)
        {
            Plane target = copy.Picture[plane];
            for (int y = 0; y < target.Height; y++)
            {
                Span<ushort> source = Line(deep, plane, y, target.Width);
                Span<byte> line = target.Row(y);
                int x = 0;
                for (; x + Vector<byte>.Count <= line.Length; x += Vector<byte>.Count)
                {
                    Vector.Narrow(Round(new(source[x..])), Round(new(source[(x + Vector<ushort>.Count)..]))).CopyTo(line[x..]);
                }

                for (; x < line.Length; x++)
                {
                    line[x] = (byte)Round(new(source[x]))[0];
                }
            }
        }

        static Vector<ushort> Round(Vector<ushort> samples) =>
            Vector.Min((samples + new Vector<ushort>(1 << (ExtraBits - 1))) >> ExtraBits, new(byte.MaxValue));
    }

    /// <summary>Fills the lost macroblocks from an 8-bit copy in which they have been concealed.</summary>
    public static void FillHoles(this VideoFrame deep, VideoFrame copy, DamageMap holes)
    {
        for (int plane = 0; plane < 3; plane++)
        {
            Plane source = copy.Picture[plane];
            int size = plane == 0 ? DamageMap.BlockSize : DamageMap.BlockSize / 2;
            for (int y = 0; y < source.Height; y++)
            {
                ReadOnlySpan<bool> lost = holes.Row(y / size);
                ReadOnlySpan<byte> line = source.Row(y);
                Span<ushort> target = Line(deep, plane, y, source.Width);
                for (int x = lost.Contains(true) ? 0 : line.Length; x < line.Length; x++)
                {
                    target[x] = lost[x / size] ? (ushort)(line[x] << ExtraBits) : target[x];
                }
            }
        }
    }

    private static Span<ushort> Line(VideoFrame frame, int plane, int y, int width) =>
        new(frame.Handle->data[(uint)plane] + ((long)y * frame.Handle->linesize[(uint)plane]), width);
}
