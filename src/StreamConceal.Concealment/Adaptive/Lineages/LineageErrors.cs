using System.Numerics;
using StreamConceal.Concealment.Adaptive.Motion;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Lineages;

/// <summary>
/// H.265 predicts vectors from those of an earlier picture (§8.5.3.2.8), so a guess in a hole makes received vectors wrong.
/// All that descend from one guess, a lineage, are wrong by the same amount, which shows as a step where two lineages meet.
/// This finds the errors that leave the least absolute steps, by reweighted least squares. Lineage 0 is exact.
/// </summary>
internal sealed class LineageErrors
{
    private const int Count = byte.MaxValue + 1;
    private const int Rounds = 10;
    private const float Damping = 0.8f;

    /// <summary>A step counts only between lineages that are this many blocks deep.</summary>
    private const int Depth = 3;

    /// <summary>In samples: a smaller miss counts by its square.</summary>
    private const float Quantum = 0.25f;

    /// <summary>A gradient, in levels. Where the picture is flat, the encoder's vectors have steps of their own.</summary>
    private const float HalfTrusted = 2;

    // Objects have edges too. So many steps speak against any error, and more for each block across the lineage, and for each
    // that stands exactly still, which a wrong vector seldom does.
    private const float Doubt = 7;
    private const float DoubtByWidth = 0.15f;
    private const float DoubtByStillBlock = 0.03f;

    private readonly Vector2[] errors = new Vector2[Count];
    private readonly Vector2[] sums = new Vector2[Count];
    private readonly Vector2[] weights = new Vector2[Count];
    private readonly (int All, int Still)[] areas = new (int, int)[Count];
    private readonly Grid<Border> borders = new();
    private readonly TextureMap texture = new();
    private int borderCount;

    /// <summary>Gives the error of each lineage, in the unit of the vectors.</summary>
    public ReadOnlySpan<Vector2> Estimate(MotionField motion, Grid<byte> lineages, Plane luma)
    {
        texture.Measure(luma, lineages.Columns, lineages.Rows);
        FindBorders(motion.Vectors, lineages);
        Array.Clear(errors);
        for (int round = 0; round < Rounds && borderCount > 0; round++)
        {
            // The first rounds are nearer to plain least squares, which lets an error grow from nothing.
            Improve(new Vector2(Quantum + (1f / (1 << round))));
        }

        return errors;
    }

    private void FindBorders(ReadOnlySpan<Vector2> vectors, Grid<byte> lineages)
    {
        borders.Resize(2 * lineages.Columns, lineages.Rows);
        borderCount = 0;
        Array.Clear(areas);
        ReadOnlySpan<byte> names = lineages.Cells;
        for (int y = 0, at = 0; y < lineages.Rows; y++)
        {
            for (int x = 0; x < lineages.Columns; x++, at++)
            {
                areas[names[at]].All++;
                areas[names[at]].Still += vectors[at] == default ? 1 : 0;
                if (x > 0 && names[at] != names[at - 1])
                {
                    AddBorder(vectors, names, at, stride: 1, before: x - 1, after: lineages.Columns - 1 - x);
                }

                if (y > 0 && names[at] != names[at - lineages.Columns])
                {
                    AddBorder(vectors, names, at, lineages.Columns, before: y - 1, after: lineages.Rows - 1 - y);
                }
            }
        }
    }

    /// <summary>A step says less where the motion also changes on either side of it.</summary>
    private void AddBorder(ReadOnlySpan<Vector2> vectors, ReadOnlySpan<byte> names, int at, int stride, int before, int after)
    {
        int other = at - stride;
        int inside = at + (Math.Min(Depth, after) * stride), outside = other - (Math.Min(Depth, before) * stride);
        if (names[inside] == names[at] && names[outside] == names[other]
            && (vectors[inside] - vectors[at]).Length() + (vectors[outside] - vectors[other]).Length() is var roughness
            && float.IsFinite(roughness))
        {
            Vector2 gradient = Vector2.Min(texture.Gradients[at], texture.Gradients[other]), energy = gradient * gradient;
            Vector2 trust = energy / (energy + new Vector2(HalfTrusted * HalfTrusted)) / (1 + roughness);
            borders.Cells[borderCount++] = new(names[at], names[other], vectors[at] - vectors[other], trust);
        }
    }

    private void Improve(Vector2 quantum)
    {
        Array.Clear(sums);
        for (int lineage = 0; lineage < Count; lineage++)
        {
            float doubt = Doubt + (DoubtByWidth * MathF.Sqrt(areas[lineage].All)) + (DoubtByStillBlock * areas[lineage].Still);
            weights[lineage] = new Vector2(doubt) / (Vector2.Abs(errors[lineage]) + quantum);
        }

        foreach ((byte one, byte other, Vector2 step, Vector2 trust) in borders.Cells[..borderCount])
        {
            Vector2 weight = trust / (Vector2.Abs(step - errors[one] + errors[other]) + quantum);
            sums[one] += weight * (errors[other] + step);
            sums[other] += weight * (errors[one] - step);
            weights[one] += weight;
            weights[other] += weight;
        }

        for (int lineage = 1; lineage < Count; lineage++)
        {
            errors[lineage] = Vector2.Lerp(errors[lineage], sums[lineage] / weights[lineage], Damping);
        }
    }

    private readonly record struct Border(byte One, byte Other, Vector2 Step, Vector2 Trust);
}
