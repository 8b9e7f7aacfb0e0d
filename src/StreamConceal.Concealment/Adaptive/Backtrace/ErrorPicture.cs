namespace StreamConceal.Concealment.Adaptive.Backtrace;

/// <summary>The error of each sample of a picture. It is kept as a picture itself, so that it can be moved like one.</summary>
internal readonly struct ErrorPicture(int width, int height)
{
    private const byte Zero = 128;

    public Picture Samples { get; } = Picture.Allocate(width, height);

    public void Clear()
    {
        for (int plane = 0; plane < 3; plane++)
        {
            Samples[plane].Samples.Span.Fill(Zero);
        }
    }

    /// <summary>Sets an 8×8 block to a share of how far <paramref name="wrong"/> is from <paramref name="right"/>.</summary>
    public void Set(int x, int y, Picture wrong, Picture right, float share)
    {
        for (int plane = 0; plane < 3; plane++)
        {
            Subtract(BlockOf(Samples, plane, x, y), BlockOf(wrong, plane, x, y), BlockOf(right, plane, x, y), share);
        }
    }

    /// <summary>Shrinks the error of an 8×8 block. A share above 1 leaves it as it is.</summary>
    public void Shrink(int x, int y, float share)
    {
        for (int plane = 0; plane < 3 && share < 1; plane++)
        {
            Block block = BlockOf(Samples, plane, x, y);
            for (int line = 0; line < block.Height; line++)
            {
                foreach (ref byte sample in block[line])
                {
                    sample = Block.Round(Zero + ((sample - Zero) * share));
                }
            }
        }
    }

    /// <summary>Takes the error out of the macroblocks that <paramref name="where"/> marks.</summary>
    public void TakeFrom(Picture picture, DamageMap where)
    {
        for (int block = 0; block < where.Lost.Length; block++)
        {
            (int row, int column) = Math.DivRem(block, where.Columns);
            for (int plane = 0; plane < 3 && where.Lost[block]; plane++)
            {
                Block target = new(picture, plane, column, row, DamageMap.BlockSize);
                Subtract(target, target, new Block(Samples, plane, column, row, DamageMap.BlockSize), share: 1);
            }
        }
    }

    private static Block BlockOf(Picture picture, int plane, int x, int y) => new(picture, plane, x, y, MotionField.BlockSize);

    /// <summary>target = <see cref="Zero"/> + share · (a − b).</summary>
    private static void Subtract(in Block target, in Block a, in Block b, float share)
    {
        int scaled = (int)(share * 256);
        for (int y = 0; y < target.Height; y++)
        {
            Span<byte> to = target[y], first = a[y], second = b[y];
            for (int x = 0; x < to.Length; x++)
            {
                to[x] = (byte)Math.Clamp(Zero + ((((first[x] - second[x]) * scaled) + 128) >> 8), 0, 255);
            }
        }
    }
}
