using System.Drawing;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Paper;

/// <summary>The preliminary temporal extrapolation (section II-A): finds a displacement, and says how well it fits.</summary>
internal sealed class TemporalEstimator
{
    private const int Size = DamageMap.BlockSize;

    private readonly VectorWidth width;
    private readonly TemporalMethod method;
    private readonly int range;
    private readonly int ringWidth;
    private readonly FloatGrid errors;
    private readonly FloatGrid window;
    private readonly Probe[] ring;
    private readonly Probe[] edge = new Probe[4 * Size];
    private int ringCount;
    private int edgeCount;

    public TemporalEstimator(PaperParameters parameters, VectorWidth width)
    {
        this.width = width;
        method = parameters.Temporal;
        range = method == TemporalMethod.Tr ? 0 : parameters.SearchRange;
        ringWidth = parameters.RingWidth;
        errors = MatchingKernel.CreateErrors(Displacements);
        window = MatchingKernel.CreateWindow(Extent, errors);
        ring = new Probe[Extent * Extent];
    }

    private int Displacements => (2 * range) + 1;

    private int Extent => Size + (2 * ringWidth);

    /// <summary>The displacement (x_d, y_d) of the block that is to replace a lost one.</summary>
    public Size Estimate(Plane luma, Plane previous, Hole hole, int column, int row)
    {
        LoadWindow(previous, (column * Size) - ringWidth - range, (row * Size) - ringWidth - range);
        CollectProbes(luma, hole, column, row);
        if (range == 0)
        {
            return default;
        }

        ReadOnlySpan<Probe> probes = method == TemporalMethod.Ebma ? edge.AsSpan(0, edgeCount) : ring.AsSpan(0, ringCount);
        MatchingKernel.Run(width, probes, window, Displacements, errors);
        return BestDisplacement();
    }

    /// <summary>
    /// ê of equation 1, for the block last estimated: the RMS difference between its ring and the displaced one.
    /// </summary>
    public double Judge(Size displacement)
    {
        ReadOnlySpan<float> displaced =
            window.All[(((displacement.Height + range) * window.Stride) + displacement.Width + range)..];
        double sum = 0;
        foreach (Probe probe in ring.AsSpan(0, ringCount))
        {
            float difference = probe.Value - displaced[probe.Offset];
            sum += difference * difference;
        }

        return Math.Sqrt(sum / ringCount);
    }

    /// <summary>Beyond the picture, its outermost samples repeat.</summary>
    private void LoadWindow(Plane previous, int left, int top)
    {
        int side = Extent + (2 * range), last = previous.Width - 1;
        for (int y = 0; y < side; y++)
        {
            ReadOnlySpan<byte> source = previous.Row(Math.Clamp(top + y, 0, previous.Height - 1));
            Span<float> target = window[y][..side];
            for (int x = 0; x < target.Length; x++)
            {
                target[x] = source[Math.Min(Math.Max(left + x, 0), last)];
            }
        }
    }

    /// <summary>
    /// Matches against received samples where the block touches any, and against our own guesses only elsewhere.
    /// </summary>
    private void CollectProbes(Plane luma, Hole hole, int column, int row)
    {
        BlockState required = hole.TouchesReceived(column, row) ? BlockState.Received : BlockState.Concealed;
        Rectangle block = new(column * Size, row * Size, Size, Size), picture = new(0, 0, luma.Width, luma.Height);
        Rectangle outline = Rectangle.Inflate(block, ringWidth, ringWidth);
        ringCount = edgeCount = 0;
        for (int i = 0; i < 9; i++)
        {
            (int stepX, int stepY) = ((i % 3) - 1, (i / 3) - 1);
            if (hole[column + stepX, row + stepY] < required)
            {
                continue;
            }

            Rectangle neighbour =
                Rectangle.Intersect(picture, block with { X = block.X + (stepX * Size), Y = block.Y + (stepY * Size) });
            ringCount += Collect(luma, Rectangle.Intersect(neighbour, outline), outline.Location, ring.AsSpan(ringCount));
            if (stepX == 0 || stepY == 0)
            {
                // EBMA compares the samples just outside the block with the candidate's, one step further in.
                Rectangle touching = Rectangle.Intersect(neighbour, Rectangle.Inflate(block, 1, 1));
                edgeCount += Collect(luma, touching, outline.Location + new Size(stepX, stepY), edge.AsSpan(edgeCount));
            }
        }
    }

    private int Collect(Plane luma, Rectangle part, Point origin, Span<Probe> probes)
    {
        int count = 0;
        for (int y = part.Top; y < part.Bottom; y++)
        {
            int offset = ((y - origin.Y) * window.Stride) + part.X - origin.X;
            foreach (byte sample in luma.Row(y).Slice(part.X, part.Width))
            {
                probes[count++] = new Probe(offset++, sample);
            }
        }

        return count;
    }

    /// <summary>Of equal matches, the shortest displacement wins.</summary>
    private Size BestDisplacement()
    {
        Size best = default;
        float least = errors[range][range];
        for (int y = -range; y <= range; y++)
        {
            ReadOnlySpan<float> line = errors[y + range];
            for (int x = -range; x <= range; x++)
            {
                float error = line[x + range];
                if (error <= least && (error < least || Math.Abs(x) + Math.Abs(y) < Math.Abs(best.Width) + Math.Abs(best.Height)))
                {
                    (least, best) = (error, new Size(x, y));
                }
            }
        }

        return best;
    }
}
