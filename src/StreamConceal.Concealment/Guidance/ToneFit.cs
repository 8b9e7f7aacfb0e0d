using System.Numerics;

namespace StreamConceal.Concealment.Guidance;

/// <summary>
/// Finds the gain and the offset that give the second stream's samples the mean and the spread of the main one's.
/// </summary>
internal struct ToneFit
{
    /// <summary>A variance that is added to both, and pulls the gain of a flat picture towards 1.</summary>
    private const float Flat = 50;
    private const float Grey = 128;

    /// <summary>Sums of theirs, of ours, and of the squares of each, all about grey.</summary>
    private Vector4 sums;
    private float count;

    /// <summary>Of the main stream's samples.</summary>
    public readonly float Variance => count == 0 ? 0 : (sums.W / count) - (sums.Y * sums.Y / count / count);

    public void Add(ReadOnlySpan<float> theirs, ReadOnlySpan<float> ours)
    {
        for (int x = 0; x < ours.Length; x++)
        {
            Add(theirs[x], ours[x]);
        }
    }

    public void Add(float theirs, float ours)
    {
        (theirs, ours) = (theirs - Grey, ours - Grey);
        (sums, count) = (sums + new Vector4(theirs, ours, theirs * theirs, ours * ours), count + 1);
    }

    /// <summary>Lets what has been added count for this share.</summary>
    public void Fade(float share) => (sums, count) = (sums * share, count * share);

    public readonly (float Gain, float Offset) Solve()
    {
        Vector4 means = sums / Math.Max(count, 1e-6f);
        float gain = Math.Clamp(MathF.Sqrt((Variance + Flat) / (means.Z - (means.X * means.X) + Flat)), 0.5f, 2);
        return (gain, Grey + means.Y - (gain * (Grey + means.X)));
    }
}
