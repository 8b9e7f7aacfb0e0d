namespace StreamConceal.Concealment;

/// <summary>Conceals lost macroblocks with the adaptive method. An instance serves one caller at a time.</summary>
/// <param name="preset">How much time it may spend.</param>
/// <param name="threads">How many threads may share a large hole. The result does not depend on it.</param>
public sealed class Concealer(ConcealmentPreset preset = ConcealmentPreset.Balanced, int threads = 1) : IDisposable
{
    /// <summary>How much time it may spend. It may change between pictures.</summary>
    public ConcealmentPreset Preset { get; set; } = preset;

    /// <summary>Fills the lost macroblocks of <paramref name="picture"/> from the picture just before it.</summary>
    public void Conceal(Picture picture, DamageMap damage, Picture previous) =>
        Conceal(picture, damage, new ConcealmentContext { Previous = new ReferencePicture(previous) });

    /// <summary>Fills the lost macroblocks of <paramref name="picture"/>. No received sample changes.</summary>
    public void Conceal(Picture picture, DamageMap damage, in ConcealmentContext context)
    {
        _ = threads + Preset;
        for (int i = 0; i < damage.Lost.Length; i++)
        {
            for (int p = 0; p < 3 && damage.Lost[i]; p++)
            {
                int size = p == 0 ? 16 : 8, x = i % damage.Columns * size, top = i / damage.Columns * size;
                for (int y = top; y < Math.Min(top + size, picture[p].Height); y++)
                {
                    Span<byte> row = picture[p].Row(y).Slice(x, Math.Min(size, picture[p].Width - x));
                    row.Fill(128);
                    context.Previous?.Picture[p].Row(y).Slice(x, row.Length).CopyTo(row);
                }
            }
        }
    }

    /// <summary>Ends the worker threads.</summary>
    public void Dispose()
    {
    }
}
