using StreamConceal.Codecs;
using StreamConceal.Concealment;

namespace StreamConceal.Evaluation;

/// <summary>Takes lost blocks out of a picture, so that no method can see what they held.</summary>
internal static class Erasure
{
    private const byte Black = 16;
    private const byte Colourless = 128;

    /// <summary>Makes <paramref name="target"/> a copy of <paramref name="original"/> whose lost blocks are black.</summary>
    public static void CopyWithout(DamageMap damage, VideoFrame original, VideoFrame target)
    {
        target.Share(original);
        target.MakeWritable();
        Picture picture = target.Picture;
        Erase(picture.Luma, damage, DamageMap.BlockSize, Black);
        Erase(picture.Cb, damage, DamageMap.BlockSize / 2, Colourless);
        Erase(picture.Cr, damage, DamageMap.BlockSize / 2, Colourless);
    }

    private static void Erase(Plane plane, DamageMap damage, int blockSize, byte value)
    {
        for (int y = 0; y < plane.Height; y++)
        {
            Span<byte> row = plane.Row(y);
            for (int x = 0; x < row.Length; x += blockSize)
            {
                if (damage[x / blockSize, y / blockSize])
                {
                    row[x..Math.Min(x + blockSize, row.Length)].Fill(value);
                }
            }
        }
    }
}
