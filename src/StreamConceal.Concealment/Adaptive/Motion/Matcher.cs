using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Adaptive.Prediction;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// Finds the vector that fits some received samples best: it tries candidates, then descends to a quarter of a sample.
/// Straying from the expected vector costs a little, which keeps flat areas and straight edges from sliding.
/// </summary>
internal sealed class Matcher(Scene scene)
{
    private const int Size = DamageMap.BlockSize;
    private const float LastStep = 0.25f;
    private const int MaxMovesOfAStep = 4;
    private const int Remembered = 32;

    // The cost of straying by one sample, in levels of mean error. A block is better evidence than a ring.
    private const float BlockStiffness = 0.05f;
    private const float RingStiffness = 0.3f;

    private readonly Strip[] strips = new Strip[4];

    /// <summary>The latest vectors compared, as bits. Neighbours often share one, and a descent turns back.</summary>
    private readonly long[] tried = new long[Remembered];
    private int triedCount;
    private Patch predicted;
    private int stripCount;
    private float totalWeight;
    private float stiffness;
    private Vector2 expected;
    private float bestCost;

    public Vector2 Best { get; private set; }

    /// <summary>The mean absolute difference at <see cref="Best"/>.</summary>
    public float Error { get; private set; }

    /// <summary>Matches a received macroblock itself.</summary>
    public void BeginBlock(int column, int row, Vector2 expectation)
    {
        (stripCount, totalWeight) = (0, 0);
        Add(column, row, Stencil.Block);
        Begin(expectation, BlockStiffness);
    }

    /// <summary>Matches the ring of received samples around a lost macroblock.</summary>
    public void BeginRing(int column, int row, Vector2 expectation)
    {
        (stripCount, totalWeight) = (0, 0);
        for (int side = 0; side < 4; side++)
        {
            Add(column, row, Stencil.OfSide(scene, column, row, side));
        }

        Begin(expectation, RingStiffness / stripCount);
    }

    /// <summary>Matches the part of that ring that is nearest to one 8×8 block.</summary>
    public void BeginCorner(int x, int y, Vector2 expectation)
    {
        (stripCount, totalWeight) = (0, 0);
        Add(x >> 1, y >> 1, Stencil.OfCorner(scene, x, y));
        Begin(expectation, RingStiffness);
    }

    /// <summary>Keeps the vector if it is the best so far. An unknown one is passed over.</summary>
    public void Try(Vector2 vector)
    {
        float cost = stiffness * Vector2.Distance(vector, expected) * Math.Abs(scene.Distance);
        if (cost < bestCost && IsNew(vector) && Compare(vector, cost) is var error && cost + error < bestCost)
        {
            (Best, Error, bestCost) = (vector, error, cost + error);
        }
    }

    /// <summary>Walks downhill, with steps that start at <paramref name="firstStep"/> samples and are halved.</summary>
    public void Descend(float firstStep)
    {
        for (float samples = firstStep; samples >= LastStep; samples /= 2)
        {
            float step = samples / Math.Abs(scene.Distance);
            Vector2 from = MotionField.Unknown;
            for (int move = 0; move < MaxMovesOfAStep && Best != from; move++)
            {
                from = Best;
                TryBothWays(new Vector2(step, 0));
                TryBothWays(new Vector2(0, step));
            }
        }
    }

    private void TryBothWays(Vector2 step)
    {
        Vector2 from = Best;
        Try(from + step);
        if (Best == from)
        {
            Try(from - step);
        }
    }

    private void Begin(Vector2 expectation, float costOfStraying)
    {
        (Best, expected, stiffness) = (expectation, expectation, costOfStraying);
        (tried[0], triedCount, bestCost) = (Unsafe.BitCast<Vector2, long>(expectation), 1, float.PositiveInfinity);
        bestCost = Error = Compare(expectation, 0);
    }

    private bool IsNew(Vector2 vector)
    {
        long bits = Unsafe.BitCast<Vector2, long>(vector);
        if (tried.AsSpan(0, Math.Min(triedCount, Remembered)).Contains(bits))
        {
            return false;
        }

        tried[triedCount++ % Remembered] = bits;
        return true;
    }

    private void Add(int column, int row, Stencil stencil)
    {
        if (stencil.Total > 0)
        {
            ref Strip strip = ref strips[stripCount++];
            (strip.X, strip.Y, strip.Stencil) = ((column * Size) + stencil.Left, (row * Size) + stencil.Top, stencil);
            new PlaneSampler(scene.Picture.Luma).Read(strip.X, strip.Y, stencil.Rows, ref strip.Samples);
            totalWeight += stencil.Total;
        }
    }

    /// <summary>The mean error, or a part of it that already rules the vector out.</summary>
    private float Compare(Vector2 vector, float cost)
    {
        PlaneSampler reference = new(scene.Reference.Luma, scene.IsInterlaced);
        int sum = 0;
        foreach (ref Strip strip in strips.AsSpan(0, stripCount))
        {
            reference.Read(strip.X, strip.Y, vector * scene.Distance, default, strip.Stencil.Rows, ref predicted);
            sum += DifferenceKernel.Run(Processor.Widest, strip.Samples, predicted, strip.Stencil.Weights, strip.Stencil.Rows);
            if (cost + (sum / totalWeight) >= bestCost)
            {
                break;
            }
        }

        return sum / totalWeight;
    }

    private struct Strip
    {
        public int X;
        public int Y;
        public Stencil Stencil;
        public Patch Samples;
    }
}
