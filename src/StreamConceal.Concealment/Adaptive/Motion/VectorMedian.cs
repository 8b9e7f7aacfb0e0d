using System.Numerics;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// The median of each component. An encoder's vectors serve compression, and some are far from the true motion.
/// </summary>
internal sealed class VectorMedian
{
    private readonly List<float> xs = [];
    private readonly List<float> ys = [];

    public int Count => xs.Count;

    /// <summary>Leaves out an unknown vector.</summary>
    public void Add(Vector2 vector)
    {
        if (vector.IsKnown())
        {
            xs.Add(vector.X);
            ys.Add(vector.Y);
        }
    }

    /// <summary>Makes room, so that adding never allocates.</summary>
    public void Reserve(int count)
    {
        xs.EnsureCapacity(count);
        ys.EnsureCapacity(count);
    }

    /// <summary>The median of what was added, or zero. It then starts afresh.</summary>
    public Vector2 Take() => xs.Count == 0 ? default : new Vector2(Take(xs), Take(ys));

    private static float Take(List<float> values)
    {
        values.Sort();
        float median = (values[values.Count / 2] + values[(values.Count - 1) / 2]) / 2;
        values.Clear();
        return median;
    }
}
