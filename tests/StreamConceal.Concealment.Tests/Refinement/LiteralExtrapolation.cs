using System.Numerics;

namespace StreamConceal.Concealment.Tests.Refinement;

/// <summary>The paper's equations as printed: in the sample domain, in double precision, with no shortcut.</summary>
internal static class LiteralExtrapolation
{
    /// <summary>Returns g[m, n] over the whole area.</summary>
    public static double[] Model(float[] f, float[] w, int area, int transform, int iterations, double gamma, double bias = 0)
    {
        double angle = 2 * Math.PI / transform;
        Complex[] roots =
            [.. Enumerable.Range(0, 2 * transform * area).Select(i => Complex.FromPolarCoordinates(1, i * angle))];
        double[] g = new double[f.Length];
        double[] r = [.. f.Select(sample => (double)sample)];
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            (double Decrement, int K, int L, Complex P) u = (-1, 0, 0, 0);
            for (int k = 0; k < transform; k++)
            {
                for (int l = 0; l < transform; l++)
                {
                    Complex projection = 0;
                    double energy = 0;
                    for (int m = 0; m < area; m++)
                    {
                        for (int n = 0; n < area; n++)
                        {
                            Complex phi = roots[(k * m) + (l * n)];
                            projection += r[(m * area) + n] * w[(m * area) + n] * Complex.Conjugate(phi);
                            energy += w[(m * area) + n] * ((phi.Real * phi.Real) + (phi.Imaginary * phi.Imaginary));
                        }
                    }

                    Complex p = projection / energy;
                    double frequency = double.Hypot(Math.Min(k, transform - k), Math.Min(l, transform - l));
                    double preference = Math.Pow(Math.Max(0, 1 - (frequency * Math.Sqrt(2) / transform)), bias);
                    double decrement = p.Magnitude * p.Magnitude * energy * preference;
                    if (decrement > u.Decrement)
                    {
                        u = (decrement, k, l, p);
                    }
                }
            }

            // The model stays real, so a complex function comes with its conjugate.
            int functions = 2 * u.K % transform == 0 && 2 * u.L % transform == 0 ? 1 : 2;
            for (int i = 0; i < f.Length; i++)
            {
                double term = functions * (gamma * u.P * roots[(u.K * (i / area)) + (u.L * (i % area))]).Real;
                g[i] += term;
                r[i] -= term;
            }
        }

        return g;
    }
}
