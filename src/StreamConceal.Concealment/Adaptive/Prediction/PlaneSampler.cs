using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Adaptive.Prediction;

/// <summary>Reads patches at any position. As in H.264, a plane goes on for ever by repeating its edge.</summary>
internal readonly ref struct PlaneSampler(Plane plane, bool isInterlaced = false)
{
    private const int Extent = Patch.Size + InterpolationKernel.Margin;

    /// <summary>Beyond any picture, and small enough to keep positions within an integer.</summary>
    private const float Reach = 1 << 20;

    private readonly ReadOnlySpan<byte> samples = plane.Samples.Span;
    private readonly int width = plane.Width;
    private readonly int height = plane.Height;
    private readonly int stride = plane.Stride;

    /// <summary>Reads <paramref name="rows"/> rows, an even number, from (x, y) on.</summary>
    public void Read(int x, int y, int rows, ref Patch patch) => Read(x, y, default, default, rows, ref patch);

    /// <summary>
    /// Reads from (x, y) moved by <paramref name="shift"/>, softened by <paramref name="spread"/> samples along each
    /// axis.
    /// </summary>
    public void Read(int x, int y, Vector2 shift, Vector2 spread, int rows, ref Patch patch)
    {
        if (isInterlaced)
        {
            ReadFields(x, y, shift, spread, rows, ref patch);
            return;
        }

        Vector2 fine =
            Vector2.Round(Vector2.ClampNative(shift, new Vector2(-Reach), new Vector2(Reach)) * InterpolationFilters.Phases);
        int fineX = float.ConvertToIntegerNative<int>(fine.X);
        int fineY = float.ConvertToIntegerNative<int>(fine.Y);
        int left = x + (fineX >> 4) - FilterTaps.Before;
        int top = y + (fineY >> 4) - FilterTaps.Before;
        ref readonly FilterTaps across = ref InterpolationFilters.For(fineX & 15, spread.X);
        ref readonly FilterTaps down = ref InterpolationFilters.For(fineY & 15, spread.Y);
        if (left >= 0 && top >= 0 && left + Extent <= width && top + rows + InterpolationKernel.Margin <= height)
        {
            InterpolationKernel.Run(Processor.Widest, samples[((top * stride) + left)..], stride, across, down, rows, ref patch);
        }
        else
        {
            ReadAtEdge(left, top, across, down, rows, ref patch);
        }
    }

    /// <summary>The two fields show different instants, so each line is taken from its own field.</summary>
    [SkipLocalsInit]
    private void ReadFields(int x, int y, Vector2 shift, Vector2 spread, int rows, ref Patch patch)
    {
        Unsafe.SkipInit(out Patch field);
        Vector2 toField = new(1, 0.5f);
        for (int first = 0; first < 2; first++)
        {
            new PlaneSampler(plane.Field((y + first) & 1))
                .Read(x, (y + first) >> 1, shift * toField, spread * toField, ((rows / 2) + 1) & ~1, ref field);
            for (int line = first; line < rows; line += 2)
            {
                field[(line / 2 * Patch.Size)..][..Patch.Size].CopyTo(patch[(line * Patch.Size)..]);
            }
        }
    }

    [SkipLocalsInit]
    private void ReadAtEdge(int left, int top, in FilterTaps across, in FilterTaps down, int rows, ref Patch patch)
    {
        Span<byte> padded = stackalloc byte[Extent * PaddingKernel.Length];
        int lines = rows + InterpolationKernel.Margin;
        PaddingKernel.Run(Processor.Widest, samples, (width, height, stride), left, top, lines, padded);
        InterpolationKernel.Run(Processor.Widest, padded, PaddingKernel.Length, across, down, rows, ref patch);
    }
}
