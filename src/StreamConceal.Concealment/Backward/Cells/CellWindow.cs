using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Backward.Cells;

/// <summary>A cell with a margin of half its side, and how it stands out from that.</summary>
[SkipLocalsInit]
internal sealed class CellWindow
{
    /// <summary>The standard deviation of the blur, as a share of the cell's side.</summary>
    private const float Spread = 0.3f;

    private static readonly CellFilter[] Ramps = [Ramp(Cell.Size), Ramp(Cell.Size / 2)];
    private static readonly CellFilter[] Blurs = [Blur(Cell.Size), Blur(Cell.Size / 2)];

    private readonly float[][] windows =
        [.. Enumerable.Range(0, 3).Select(plane => new float[4 * Cell.SizeOf(plane) * Cell.SizeOf(plane)])];

    /// <summary>A square of twice the cell's side.</summary>
    public ReadOnlySpan<float> this[int plane] => windows[plane];

    public void Fetch(in FloatPlanes picture, int x, int y)
    {
        for (int plane = 0; plane < 3; plane++)
        {
            int size = Cell.SizeOf(plane);
            picture.Fetch(plane, (x * size) - (size / 2), (y * size) - (size / 2), 2 * size, 2 * size, windows[plane], 2 * size);
        }
    }

    /// <summary>The step at each edge, fading towards the opposite one. For a DC offset, that is the offset.</summary>
    public void Seams(out Cell seams)
    {
        Unsafe.SkipInit(out seams);
        Unsafe.SkipInit(out Cell others);
        for (int plane = 0; plane < 3; plane++)
        {
            int size = Cell.SizeOf(plane), start = Cell.StartOf(plane);
            CellFilter ramp = Ramps[Math.Min(plane, 1)];
            ramp.Down(this[plane][(size / 2)..], 2 * size, size, ((Span<float>)seams)[start..], Cell.Size);
            ramp.Along(this[plane][(size * size)..], 2 * size, size, ((Span<float>)others)[start..], Cell.Size);
        }

        Cell.Add(ref seams, others, 1);
    }

    public void Blurred(out Cell blurred)
    {
        Unsafe.SkipInit(out blurred);
        for (int plane = 0; plane < 3; plane++)
        {
            CellFilter blur = Blurs[Math.Min(plane, 1)];
            CellFilter.Apply(blur, blur, this[plane], 2 * Cell.SizeOf(plane), ((Span<float>)blurred)[Cell.StartOf(plane)..]);
        }
    }

    private static CellFilter Ramp(int size) => new(size, 2 * size, (output, input) =>
    {
        float far = (output + 0.5f) / size;
        return (((1 - far) * Step(input - (size / 2))) + (far * Step((3 * size / 2) - 1 - input))) / 2;

        // Half of the slope on both sides is taken off: the deblocking filter has spread the step into it.
        static float Step(int inwards) => inwards switch { -2 => 0.25f, -1 => -1.25f, 0 => 1.25f, 1 => -0.25f, _ => 0 };
    });

    private static CellFilter Blur(int size) => new(size, 2 * size, (output, input) =>
    {
        return Bell(input) / Enumerable.Range(0, 2 * size).Sum(Bell);

        float Bell(int at) => MathF.Exp(-MathF.Pow((at - output - (size / 2)) / (Spread * size), 2) / 2);
    });
}
