using StreamConceal.Concealment;

namespace StreamConceal.Evaluation.Blocks;

/// <summary>Draws the damage of each frame in turn. The same seed gives the same series.</summary>
internal sealed class BlockLosses(LossPattern pattern, int seed, int width, int height)
{
    /// <summary>The paper leaves the frames before this one whole.</summary>
    public const int FirstFrame = 4;

    private const int RandomOneIn = 10;

    private readonly Random random = new(seed);

    public DamageMap Next()
    {
        DamageMap damage = DamageMap.ForPicture(width, height);
        Span<bool> lost = damage.Lost;
        for (int i = 0; i < lost.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, damage.Columns);
            lost[i] = pattern switch
            {
                LossPattern.Grid => column % 4 == 2 && row % 3 == 2 && column < damage.Columns - 1 && row < damage.Rows - 1,
                LossPattern.Rows => row % 4 == 2,
                LossPattern.Checkerboard => (column + row) % 2 == 1,
                _ => i < lost.Length / RandomOneIn,
            };
        }

        if (pattern == LossPattern.Random)
        {
            random.Shuffle(lost);
        }

        return damage;
    }
}
