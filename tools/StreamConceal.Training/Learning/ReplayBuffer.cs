namespace StreamConceal.Training.Learning;

/// <summary>The latest examples for one network. Older ones came from a worse network, and are overwritten.</summary>
/// <param name="length">Floats in an example.</param>
internal sealed class ReplayBuffer(int length)
{
    private const int Capacity = 1_600_000;

    private readonly float[] values = new float[Capacity * length];
    private long added;

    public Span<float> this[long index] => values.AsSpan((int)index * length, length);

    public void Add(ReadOnlySpan<float> examples)
    {
        for (; !examples.IsEmpty; examples = examples[length..])
        {
            examples[..length].CopyTo(this[added++ % Capacity]);
        }
    }

    /// <summary>The index of any example.</summary>
    public long Draw(Random random) => random.NextInt64(Math.Min(added, Capacity));
}
