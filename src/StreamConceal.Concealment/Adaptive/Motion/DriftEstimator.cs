using System.Numerics;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>Estimates the error of the blocks that have just been concealed.</summary>
internal static class DriftEstimator
{
    // As shares of a block's change from the reference, and of its texture times the variance of its vector.
    private const float OfChange = 0.06f;
    private const float OfTexture = 0.4f;
    private const float MostVariance = 6;
    private const float Least = 0.5f;
    private const float PurelySpatial = 1000;

    public static void Assess(DriftMap drift, Scene scene, MotionEstimator motion, bool isPurelySpatial)
    {
        drift.Open(2 * scene.Columns, 2 * scene.Rows);
        for (int y = 0; y < 2 * scene.Rows; y++)
        {
            for (int x = 0; x < 2 * scene.Columns; x++)
            {
                if (scene.IsLost(x / 2, y / 2))
                {
                    drift.Set(x, y, isPurelySpatial ? new Drift(PurelySpatial) : Predicted(scene, motion, x, y));
                }
            }
        }
    }

    private static Drift Predicted(Scene scene, MotionEstimator motion, int x, int y)
    {
        (Vector2 vector, Vector2 uncertainty) = (motion.Vectors[x, y], motion.Uncertainties[x, y]);
        Drift error = new Drift(Least) + (scene.Previous?.Drift?.Sample(x, y, vector * scene.Distance) ?? default);
        if (uncertainty == default)
        {
            return error;
        }

        Block block = new(scene.Picture, 0, x, y, MotionField.BlockSize);
        float change = block.Minus(new Block(scene.Reference, 0, x, y, MotionField.BlockSize)).MeanSquare;
        float misplaced = block.Texture() * Math.Min(uncertainty.LengthSquared(), MostVariance);
        return error + new Drift(OfChange * change) + new Drift(OfTexture * misplaced);
    }
}
