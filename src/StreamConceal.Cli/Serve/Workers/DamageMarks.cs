using StreamConceal.Concealment;

namespace StreamConceal.Cli.Serve.Workers;

/// <summary>How lately each macroblock was concealed: 1 for this frame, falling to 0.</summary>
internal sealed class DamageMarks(int columns, float[] freshness)
{
    /// <summary>As Cb and Cr. Few scenes hold it, so it stands out.</summary>
    private static ReadOnlySpan<byte> Magenta => [176, 188];

    /// <summary>Tints the colour and leaves the luma, so that the repair can still be judged.</summary>
    public void Paint(Picture picture)
    {
        const int Size = DamageMap.BlockSize / 2;
        for (int index = 1; index <= 2; index++)
        {
            Plane plane = picture[index];
            for (int y = 0; y < plane.Height; y++)
            {
                Span<byte> row = plane.Row(y);
                for (int x = 0; x < row.Length; x++)
                {
                    int block = (y / Size * columns) + (x / Size);
                    if (block < freshness.Length && freshness[block] > 0)
                    {
                        row[x] = (byte)float.Lerp(row[x], Magenta[index - 1], MathF.Sqrt(freshness[block]));
                    }
                }
            }
        }
    }
}
