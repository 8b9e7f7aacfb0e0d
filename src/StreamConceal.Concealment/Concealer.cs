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

    private readonly Scene scene = new();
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
        if (scene.LostCount == 0)
        {
            return;
        }

        bool isThorough = Preset != ConcealmentPreset.Fast;
        if (scene.HasReference)
        {
            motion.Estimate(context, isThorough);
            painter.Paint();
        }

        tone.Correct(motion.Vectors);
        if (isThorough && Refines)
        {
            RefineRim();
        }

        if (context.Drift is { } drift)
        {
            DriftEstimator.Assess(drift, scene, motion, isPurelySpatial: tone.Gain == 0);
        }
    }

    /// <summary>Ends the worker threads.</summary>
    public void Dispose() => painter.Dispose();

    private void RefineRim()
    {
        lumaRefiner ??= new RimRefiner(scene, tone, DamageMap.BlockSize);
        chromaRefiner ??= new RimRefiner(scene, tone, DamageMap.BlockSize / 2);
        float worthRefining = Preset == ConcealmentPreset.Best ? 0 : PoorRing;
        for (int row = 0; row < scene.Rows; row++)
        {
            for (int column = 0; column < scene.Columns; column++)
            {
                if (scene.IsOnRim(column, row) && (!scene.HasReference || motion.RimErrors[column, row] >= worthRefining))
                {
                    Vector2 displacement =
                        scene.HasReference ? motion.Vectors.MeanOfMacroblock(column, row) * scene.Distance : default;
                    lumaRefiner.Refine(plane: 0, column, row, displacement);
                    chromaRefiner.Refine(plane: 1, column, row, displacement);
                    chromaRefiner.Refine(plane: 2, column, row, displacement);
                }
            }
        }
    }
}
