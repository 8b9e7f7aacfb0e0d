namespace StreamConceal.Training.Learning;

/// <summary>The latest examples for one network. Older ones came from a worse network, and are overwritten.</summary>
internal sealed class ExampleRing
{
    private const int Capacity = 1_600_000;

    private readonly float[] values = new float[Capacity * Example.Length];
    private long added;

    public Example this[long index] => new(At(index));

    public void Add(ReadOnlySpan<float> examples)
    {
        for (; !examples.IsEmpty; examples = examples[Example.Length..])
        {
            examples[..Example.Length].CopyTo(At(added++ % Capacity));
        }
    }

    /// <summary>The index of any example.</summary>
    public long Draw(Random random) => random.NextInt64(Math.Min(added, Capacity));

    private Span<float> At(long index) => values.AsSpan((int)index * Example.Length, Example.Length);
}
