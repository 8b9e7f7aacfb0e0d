namespace StreamConceal.Concealment.Adaptive.Stains;

/// <summary>Where a picture descends from concealed samples. The spans hold one value for each macroblock.</summary>
/// <param name="damage">What was lost of the picture itself.</param>
/// <param name="levels">How much of the macroblock descends from them, from 0 to 255.</param>
/// <param name="suspects">Whether it is a received intra macroblock with a level above zero.</param>
internal readonly ref struct Taint(DamageMap damage, ReadOnlySpan<byte> levels, ReadOnlySpan<bool> suspects)
{
    private readonly ReadOnlySpan<byte> levels = levels;

    public DamageMap Damage { get; } = damage;

    public ReadOnlySpan<bool> Suspects { get; } = suspects;

    public float Share(int column, int row) => levels[(row * Damage.Columns) + column] / (float)byte.MaxValue;

    public bool IsSuspect(int column, int row) => Contains(column, row) && Suspects[(row * Damage.Columns) + column];

    public bool IsReceived(int column, int row) => Contains(column, row) && !Damage.Lost[(row * Damage.Columns) + column];

    private bool Contains(int column, int row) => (uint)column < (uint)Damage.Columns && (uint)row < (uint)Damage.Rows;
}
