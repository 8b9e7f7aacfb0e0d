using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>Estimates how each lost block has moved, and how far off that may be.</summary>
internal sealed class MotionEstimator
{
    // The likely error of a vector, as shares of its length, of its swing over time and of its difference from neighbours.
    private const float OfSpeed = 0.04f;
    private const float OfSwing = 0.2f;
    private const float OfRoughness = 0.2f;

    /// <summary>In samples, for any vector but zero. It also averages some of the reference's noise away.</summary>
    private const float LeastUncertainty = 0.1f;

    /// <summary>In samples. A still block with less is certain, so that it is simply copied.</summary>
    private const float Imperceptible = 0.15f;

    /// <summary>A smaller displacement, in samples, becomes none: the encoder will have copied such a block as it is.</summary>
    private const float Still = 0.15f;

    /// <summary>What remains of the uncertainty where received samples or a second picture support the estimate.</summary>
    private const float Supported = 0.5f;

    private readonly Scene scene;
    private readonly TextureMap texture = new();
    private readonly ExpectedMotion expected;
    private readonly ReceivedMotion received;
    private readonly MotionCorrection correction;
    private readonly RimSearch rim;
    private readonly Disocclusion disocclusion = new();

    public MotionEstimator(Scene scene)
    {
        this.scene = scene;
        Matcher matcher = new(scene);
        received = new ReceivedMotion(matcher);
        expected = new ExpectedMotion(scene, texture);
        correction = new MotionCorrection(scene, texture, expected.Vectors, received.Vectors);
        rim = new RimSearch(matcher);
    }

    /// <summary>For each 8×8 block, in samples for one frame interval.</summary>
    public Grid<Vector2> Vectors { get; } = new();

    /// <summary>
    /// The likely error of each block's displacement along each axis, in samples. Valid in and beside the holes.
    /// </summary>
    public Grid<Vector2> Uncertainties { get; } = new();

    /// <inheritdoc cref="RimSearch.Errors"/>
    public Grid<float> RimErrors => rim.Errors;

    public void Estimate(in ConcealmentContext context, DamageMap damage, bool isThorough)
    {
        Vectors.Resize(2 * scene.Columns, 2 * scene.Rows);
        Uncertainties.Resize(Vectors.Columns, Vectors.Rows);
        texture.Measure(scene.Reference.Luma, Vectors.Columns, Vectors.Rows);
        expected.Derive(context.EarlierMotion, context.LaterMotion);
        received.Gather(scene, context.Motion, expected, isThorough);
        correction.Apply(Vectors);
        if (scene.Next is null && expected.Earlier is { } earlier)
        {
            disocclusion.Cover(scene, earlier, Vectors);
        }

        context.Guide?.Refine(scene.Reference, scene.Distance, damage, Vectors);
        rim.Search(scene, received.Vectors, Vectors, isThorough);
        EstimateUncertainty();
        if (context.Motion is { } motion)
        {
            Report(motion);
        }
    }

    private void EstimateUncertainty()
    {
        float scale = Math.Abs(scene.Distance) * (scene.Previous is not null && scene.Next is not null ? Supported : 1);
        for (int row = 0; row < scene.Rows; row++)
        {
            bool isNeeded = scene.HasLossIn(row - 1, row + 1);
            for (int column = 0; column < scene.Columns && isNeeded; column++)
            {
                float local = scale * (scene.IsLost(column, row) && !scene.IsOnRim(column, row) ? 1 : Supported);
                for (int quarter = 0; quarter < 4; quarter++)
                {
                    int x = (2 * column) + (quarter & 1), y = (2 * row) + (quarter >> 1);
                    ref Vector2 vector = ref Vectors[x, y];
                    vector = (vector * scene.Distance).LengthSquared() < Still * Still ? default : vector;
                    Uncertainties[x, y] = Uncertainty(x, y, local);
                }
            }
        }
    }

    private Vector2 Uncertainty(int x, int y, float scale)
    {
        Vector2 vector = Vectors[x, y];
        Vector2 roughness =
            Vector2.Abs(Vectors[Math.Max(x - 2, 0), y] - vector) + Vector2.Abs(Vectors[x, Math.Max(y - 2, 0)] - vector)
            + Vector2.Abs(Vectors[Math.Min(x + 2, Vectors.Columns - 1), y] - vector)
            + Vector2.Abs(Vectors[x, Math.Min(y + 2, Vectors.Rows - 1)] - vector);
        Vector2 uncertainty =
            (OfSpeed * Vector2.Abs(vector)) + (OfSwing * expected.Swing[x, y]) + (OfRoughness / 4 * roughness);

        // An error along one axis makes one along the other likelier.
        uncertainty = Vector2.Lerp(uncertainty, new Vector2(uncertainty.Y, uncertainty.X), 0.3f) * scale;
        return vector != default ? uncertainty + new Vector2(LeastUncertainty)
            : Math.Max(uncertainty.X, uncertainty.Y) < Imperceptible ? default
            : uncertainty;
    }

    private void Report(MotionField motion)
    {
        Span<Vector2> reported = motion.Vectors;
        for (int y = 0; y < Vectors.Rows; y++)
        {
            bool hasLoss = scene.HasLossIn(y / 2, y / 2);
            for (int x = 0; x < Vectors.Columns && hasLoss; x++)
            {
                if (scene.IsLost(x / 2, y / 2))
                {
                    reported[(y * Vectors.Columns) + x] = Vectors[x, y];
                }
            }
        }
    }
}
