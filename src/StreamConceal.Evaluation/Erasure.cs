using StreamConceal.Codecs;
using StreamConceal.Concealment;

namespace StreamConceal.Evaluation;

/// <summary>Takes lost blocks out of a picture, so that no method can see what they held.</summary>
internal static class Erasure
{
    private const byte Black = 16;
    private const byte Colourless = 128;

    /// <summary>Makes <paramref name="target"/> a copy of <paramref name="original"/> whose lost blocks are black.</summary>
    public static void CopyWithout(DamageMap damage, VideoFrame original, VideoFrame target) =>
        Copy(damage, original, target, _ => Black);

    /// <summary>The same for a reader, who should still make out what was lost: the blocks are dim and grey.</summary>
    public static void CopyDimmed(DamageMap damage, VideoFrame original, VideoFrame target) =>
        Copy(damage, original, target, luma => (byte)(Black + (luma / 4)));

    private static void Copy(DamageMap damage, VideoFrame original, VideoFrame target, Func<byte, byte> luma)
    {
        target.Share(original);
        target.MakeWritable();
        Picture picture = target.Picture;
        Erase(picture.Luma, damage, DamageMap.BlockSize, luma);
        Erase(picture.Cb, damage, DamageMap.BlockSize / 2, _ => Colourless);
        Erase(picture.Cr, damage, DamageMap.BlockSize / 2, _ => Colourless);
    }

    private static void Erase(Plane plane, DamageMap damage, int blockSize, Func<byte, byte> replace)
    {
        for (int y = 0; y < plane.Height; y++)
        {
            Span<byte> row = plane.Row(y);
            for (int x = 0; x < row.Length; x += blockSize)
            {
                if (damage[x / blockSize, y / blockSize])
                {
                    foreach (ref byte sample in row[x..Math.Min(x + blockSize, row.Length)])
                    {
                        sample = replace(sample);
                    }
                }
            }
        }
    }
}
