using System.Numerics;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Adaptive.Motion;
using StreamConceal.Concealment.Adaptive.Prediction;
using StreamConceal.Concealment.Adaptive.Spatial;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment;

/// <summary>
/// Conceals lost macroblocks with the adaptive method. An instance serves one caller at a time, keeps nothing from
/// one picture to the next, and allocates only when the picture size changes.
/// </summary>
public sealed class Concealer : IDisposable
{
    /// <summary>Where the ring fits better than this, in levels, refinement has next to nothing to add.</summary>
    private const float PoorRing = 4;

    // Without a temporal estimate: how many macroblocks deep a hole is extrapolated, and a ring's weight against the one before.
    private const int SpatialRings = 3;
    private const float ConcealedWeight = 0.3f;

    private readonly Scene scene = new();
    private readonly Grid<float> trust = new();
    private readonly MotionEstimator motion;
    private readonly HolePainter painter;
    private readonly ToneCorrector tone;
    private RimRefiner? lumaRefiner;
    private RimRefiner? chromaRefiner;

    /// <summary>Makes a concealer for pictures of any size.</summary>
    /// <param name="preset">How much time it may spend.</param>
    /// <param name="threads">How many threads may share a large hole. The result does not depend on it.</param>
    public Concealer(ConcealmentPreset preset = ConcealmentPreset.Balanced, int threads = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(threads);
        Preset = preset;
        motion = new MotionEstimator(scene);
        painter = new HolePainter(scene, motion.Vectors, motion.Uncertainties, threads);
        tone = new ToneCorrector(scene);
    }

    /// <summary>How much time it may spend. It may change between pictures.</summary>
    public ConcealmentPreset Preset { get; set; }

    /// <summary>False leaves out the spatial refinement, to measure what it adds.</summary>
    internal bool Refines { get; init; } = true;

    /// <summary>That of <see cref="CellPlan"/>: more is quicker, and a little less smooth.</summary>
    private float Tolerance => Preset switch { ConcealmentPreset.Best => 0.5f, ConcealmentPreset.Fast => 2, _ => 1 };

    /// <summary>Fills the lost macroblocks of <paramref name="picture"/> from the picture just before it.</summary>
    /// <exception cref="ArgumentException">The map or the previous picture does not fit the picture.</exception>
    public void Conceal(Picture picture, DamageMap damage, Picture previous) =>
        Conceal(picture, damage, new ConcealmentContext { Previous = new ReferencePicture(previous) });

    /// <summary>Fills the lost macroblocks of <paramref name="picture"/>. No received sample changes.</summary>
    /// <exception cref="ArgumentException">The map, a reference or a motion field does not fit the picture.</exception>
    public void Conceal(Picture picture, DamageMap damage, in ConcealmentContext context)
    {
        context.RequireFit(picture, damage);
        scene.Set(picture, damage, context.Previous, context.Next);
        scene.IsInterlaced = context.IsInterlaced;
        if (scene.LostCount == 0)
        {
            return;
        }

        bool isThorough = Preset != ConcealmentPreset.Fast;
        if (scene.HasReference)
        {
            motion.Estimate(context, damage, isThorough);
            painter.Paint(damage, Tolerance);
        }

        tone.Correct(motion.Vectors);
        if (isThorough && Refines)
        {
            Refine();
        }

        if (context.Drift is { } drift)
        {
            DriftEstimator.Assess(drift, scene, motion, isPurelySpatial: tone.Gain == 0);
        }
    }

    /// <summary>Ends the worker threads.</summary>
    public void Dispose() => painter.Dispose();

    private void Refine()
    {
        trust.Resize(scene.Columns, scene.Rows);
        for (int block = 0; block < trust.Cells.Length; block++)
        {
            trust.Cells[block] = scene.IsLost(block % scene.Columns, block / scene.Columns) ? 0 : 1;
        }

        // Without a temporal estimate, the extrapolation goes on inward, each ring from the one before.
        bool isSpatial = tone.Gain == 0;
        float worthRefining = Preset == ConcealmentPreset.Best ? 0 : PoorRing, outer = 1;
        for (int ring = 0; ring < (isSpatial ? SpatialRings : 1); ring++, outer *= ConcealedWeight)
        {
            for (int block = 0; block < trust.Cells.Length; block++)
            {
                (int row, int column) = Math.DivRem(block, scene.Columns);
                if (trust[column, row] == 0 && Touches(column, row, outer)
                    && (isSpatial || motion.RimErrors[column, row] >= worthRefining))
                {
                    Refine(column, row);
                    trust[column, row] = isSpatial ? outer * ConcealedWeight : 0;
                }
            }
        }
    }

    private bool Touches(int column, int row, float weight) =>
        trust.Nearest(column - 1, row) == weight || trust.Nearest(column + 1, row) == weight
        || trust.Nearest(column, row - 1) == weight || trust.Nearest(column, row + 1) == weight;

    private void Refine(int column, int row)
    {
        lumaRefiner ??= new RimRefiner(scene, tone, trust, DamageMap.BlockSize);
        chromaRefiner ??= new RimRefiner(scene, tone, trust, DamageMap.BlockSize / 2);
        Vector2 displacement = scene.HasReference ? motion.Vectors.MeanOfMacroblock(column, row) * scene.Distance : default;
        lumaRefiner.Refine(plane: 0, column, row, displacement);
        chromaRefiner.Refine(plane: 1, column, row, displacement);
        chromaRefiner.Refine(plane: 2, column, row, displacement);
    }
}
