namespace StreamConceal.Concealment.Refinement;

/// <summary>The paper's ρ[m, n]: a weight that decays with the distance from the centre of the area.</summary>
internal static class IsotropicWeights
{
    /// <summary>The weights of a square area, row by row.</summary>
    public static float[] Create(int areaSize, double decay)
    {
        float[] weights = new float[areaSize * areaSize];
        double centre = (areaSize - 1) / 2.0;
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = (float)Math.Pow(decay, double.Hypot((i % areaSize) - centre, (i / areaSize) - centre));
        }

        return weights;
    }
}
