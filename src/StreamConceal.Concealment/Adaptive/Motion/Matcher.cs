using System.Numerics;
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
    private const int RingWidth = 4;
    private const float LastStep = 0.25f;
    private const int MaxMovesOfAStep = 4;

    // The cost of straying by one sample, in levels of mean error. A block is better evidence than a ring.
    private const float BlockStiffness = 0.05f;
    private const float RingStiffness = 0.3f;

    private readonly Strip[] strips = new Strip[4];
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
        stripCount = 0;
        ref Strip strip = ref AddStrip(column * Size, row * Size, Size);
        ((Span<short>)strip.Weights).Fill(1);
        totalWeight = Size * Size;
        Begin(expectation, BlockStiffness);
    }

    /// <summary>Matches the ring of received samples around a lost macroblock.</summary>
    public void BeginRing(int column, int row, Vector2 expectation)
    {
        (stripCount, totalWeight) = (0, 0);
        AddRingPart(column, row, 0, -RingWidth, RingWidth);
        AddRingPart(column, row, 0, Size, RingWidth);
        AddRingPart(column, row, -RingWidth, 0, Size);
        AddRingPart(column, row, RingWidth, 0, Size);
        Begin(expectation, RingStiffness / stripCount);
    }

    /// <summary>Matches the part of that ring that is nearest to one 8×8 block.</summary>
    public void BeginCorner(int x, int y, Vector2 expectation)
    {
        (stripCount, totalWeight) = (0, 0);
        AddRingPart(x >> 1, y >> 1, (x & 1) == 0 ? -RingWidth : RingWidth, (y & 1) == 0 ? -RingWidth : RingWidth, Size);
        Begin(expectation, RingStiffness);
    }

    /// <summary>Keeps the vector if it is the best so far. An unknown one is passed over.</summary>
    public void Try(Vector2 vector)
    {
        float cost = stiffness * Vector2.Distance(vector, expected) * Math.Abs(scene.Distance);
        if (cost < bestCost && vector != Best && Compare(vector) is var error && cost + error < bestCost)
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
        bestCost = Error = Compare(expectation);
    }

    private ref Strip AddStrip(int x, int y, int rows)
    {
        ref Strip strip = ref strips[stripCount++];
        (strip.X, strip.Y, strip.Rows) = (x, y, rows);
        new PlaneSampler(scene.Picture.Luma).Read(x, y, rows, ref strip.Samples);
        return ref strip;
    }

    /// <summary>
    /// Adds the received ring samples within a patch that is placed relative to the macroblock. Nearer ones weigh more.
    /// </summary>
    private void AddRingPart(int column, int row, int left, int top, int rows)
    {
        ref Patch weights = ref strips[stripCount].Weights;
        int sum = 0, firstRow = rows, endRow = 0;
        for (int y = 0; y < rows; y++)
        {
            int down = Math.Max(-(top + y), top + y - (Size - 1));
            int neighbourRow = row + ((top + y) >> 4);
            bool hasLeft = scene.IsReceived(column + (left >> 4), neighbourRow);
            bool hasRight = scene.IsReceived(column + ((left + Size - 1) >> 4), neighbourRow);
            Span<short> line = ((Span<short>)weights).Slice(y * Size, Size);
            line.Clear();
            for (int x = 0; x < Size && (hasLeft || hasRight); x++)
            {
                int distance = Math.Max(down, Math.Max(-(left + x), left + x - (Size - 1)));
                bool isReceived = (left + x) >> 4 == left >> 4 ? hasLeft : hasRight;
                sum += line[x] = (short)(isReceived ? RingWidth + 1 - distance : 0);
                (firstRow, endRow) = (Math.Min(firstRow, y & ~1), (y | 1) + 1);
            }
        }

        if (sum > 0)
        {
            ((Span<short>)weights)[(firstRow * Size)..(endRow * Size)].CopyTo(weights);
            AddStrip((column * Size) + left, (row * Size) + top + firstRow, endRow - firstRow);
            totalWeight += sum;
        }
    }

    private float Compare(Vector2 vector)
    {
        PlaneSampler reference = new(scene.Reference.Luma);
        int sum = 0;
        foreach (ref Strip strip in strips.AsSpan(0, stripCount))
        {
            reference.Read(strip.X, strip.Y, vector * scene.Distance, default, strip.Rows, ref predicted);
            sum += DifferenceKernel.Run(Processor.Widest, strip.Samples, predicted, strip.Weights, strip.Rows);
        }

        return sum / totalWeight;
    }

    private struct Strip
    {
        public int X;
        public int Y;
        public int Rows;
        public Patch Samples;
        public Patch Weights;
    }
}
