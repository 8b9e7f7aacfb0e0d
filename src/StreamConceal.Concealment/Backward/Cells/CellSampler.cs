using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Backward.Cells;

/// <summary>Reads cells from a picture, displaced by any fraction of a sample.</summary>
[SkipLocalsInit]
internal static class CellSampler
{
    private const int Phases = 8;
    private const int LumaTaps = 6;
    private const int ChromaTaps = 2;

    private static readonly CellFilter[] LumaFilters = Interpolators(Cell.Size, LumaTaps);
    private static readonly CellFilter[] ChromaFilters = Interpolators(Cell.Size / 2, ChromaTaps);

    public static void Read<T>(in T picture, int x, int y, Vector2 displacement, out Cell cell)
        where T : struct, ICellPlanes, allows ref struct
    {
        if (displacement == default)
        {
            picture.Read(x, y, out cell);
            return;
        }

        Unsafe.SkipInit(out cell);
        Span<float> window = stackalloc float[CellFilter.MostInputs * CellFilter.MostInputs];
        for (int plane = 0; plane < 3; plane++)
        {
            int size = Cell.SizeOf(plane), before = ((plane == 0 ? LumaTaps : ChromaTaps) / 2) - 1;
            Vector2 place = Vector2.Round(((new Vector2(x, y) * Cell.Size) + displacement) * (size * Phases / Cell.Size));
            int across = float.ConvertToIntegerNative<int>(place.X), down = float.ConvertToIntegerNative<int>(place.Y);
            (int left, int top, int phaseX, int phaseY) = (across >> 3, down >> 3, across & (Phases - 1), down & (Phases - 1));
            Span<float> target = ((Span<float>)cell)[Cell.StartOf(plane)..];
            if (phaseX == 0 && phaseY == 0)
            {
                picture.Fetch(plane, left, top, size, size, target, Cell.Size);
                continue;
            }

            CellFilter[] filters = plane == 0 ? LumaFilters : ChromaFilters;
            picture.Fetch(plane, left - before, top - before, 2 * size, filters[phaseY].Inputs, window, 2 * size);
            CellFilter.Apply(filters[phaseX], filters[phaseY], window, 2 * size, target);
        }
    }

    /// <summary>Lagrange's filters lift no frequency, unlike H.264's, so an error may pass through them many times.</summary>
    private static CellFilter[] Interpolators(int size, int taps) =>
    [
        .. Enumerable.Range(0, Phases).Select(phase => new CellFilter(size, size + taps - 1, (output, input) =>
        {
            int tap = input - output;
            float place = (taps / 2) - 1 + ((float)phase / Phases), weight = tap >= 0 && tap < taps ? 1 : 0;
            for (int other = 0; other < taps; other++)
            {
                weight *= other == tap ? 1 : (place - other) / (tap - other);
            }

            return weight;
        })),
    ];
}
