using System.Numerics;
using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Tests.Adaptive;

namespace StreamConceal.Concealment.Tests.Backward;

public class CellTests
{
    [Fact]
    public void A_picture_survives_the_way_through_cells_and_floats()
    {
        Picture wall = Scenery.At(0, default), copy = Picture.Allocate(wall.Width, wall.Height);
        FloatPlanes floats = AsFloats(wall);

        ForEachCell((x, y) =>
        {
            floats.Read(x, y, out Cell cell);
            new BytePlanes(copy).Write(x, y, cell);
        });

        Assert.All([0, 1, 2], plane => Assert.Equal(wall[plane].Samples.ToArray(), copy[plane].Samples.ToArray()));
    }

    [Theory]
    [InlineData(3, -2)]
    [InlineData(0.25f, 0)]
    [InlineData(-5.75f, 9.5f)]
    public void A_displaced_cell_shows_the_moved_wall_in_all_planes(float across, float down)
    {
        Vector2 vector = new(across, down);
        new BytePlanes(Scenery.At(1, vector)).Read(7, 5, out Cell expected);

        CellSampler.Read(new BytePlanes(Scenery.At(0, vector)), 7, 5, vector, out Cell moved);

        Assert.InRange(Distance(expected, moved), 0, 1);
    }

    [Fact]
    public void The_seams_of_a_DC_offset_are_that_offset()
    {
        FloatPlanes picture = AsFloats(Picture.Allocate(Scenery.Width, Scenery.Height));
        Cell offset = default;
        ((Span<float>)offset).Fill(12);
        picture.Write(3, 4, offset);

        Around(picture, 3, 4).Seams(out Cell seams);

        Assert.InRange(Distance(offset, seams), 0, 1e-4);
    }

    [Fact]
    public void Under_overwhelming_noise_the_noise_is_the_whole_cell()
    {
        FloatPlanes wall = AsFloats(Scenery.At(0, default));
        wall.Read(3, 4, out Cell cell);

        NoiseEstimate.Find(Around(wall, 3, 4), noise: 1e13f, out Cell noise, out _);

        Assert.InRange(Distance(cell, noise), 0, 0.01);
    }

    [Theory]
    [InlineData(2, 0.8, 1)]
    [InlineData(200, 0, 0.05)]
    public void A_faint_dot_is_noise_and_a_bright_one_is_not(float height, double leastShare, double mostShare)
    {
        FloatPlanes picture = AsFloats(Picture.Allocate(Scenery.Width, Scenery.Height));
        Cell dot = default;
        dot[27] = height;
        picture.Write(3, 4, dot);

        NoiseEstimate.Find(Around(picture, 3, 4), noise: 10, out Cell fine, out Cell coarse);

        Assert.InRange(fine[27] / height, leastShare, mostShare);
        Assert.InRange(coarse[27], fine[27] + 0.01, height);
    }

    [Fact]
    public void The_same_shares_in_every_band_mix_the_cells_themselves()
    {
        (CellSpectra spectra, Cell[] cells) = Transformed();
        float[] shares =
            [.. Enumerable.Range(0, NetworkOutput.Shares).Select(
                i => (i % CellSpectra.Count) switch { 1 => 1, 6 => -1, _ => 0f })];

        spectra.Mix(shares, out Cell mix);

        Cell.Subtract(cells[1], cells[6], out Cell expected);
        Assert.InRange(Distance(expected, mix), 0, 1e-3);
    }

    [Fact]
    public void The_products_of_all_bands_add_up_to_that_of_the_samples()
    {
        (CellSpectra spectra, Cell[] cells) = Transformed();
        float[] products = new float[NetworkOutput.Shares * CellSpectra.Count];

        spectra.Products(spectra, products);

        float expected = Enumerable.Range(0, Cell.Length).Sum(i => cells[2][i] * cells[5][i]);
        Assert.Equal(1, Vector4.Sum(Features.Product(products, (ErrorTerm)2, (ErrorTerm)5)) / expected, 1e-5);
    }

    private static (CellSpectra, Cell[]) Transformed()
    {
        CellSpectra spectra = new();
        Cell[] cells = new Cell[CellSpectra.Count];
        BytePlanes wall = new(Scenery.At(0, default));
        for (int i = 0; i < cells.Length; i++)
        {
            wall.Read(i, i, out cells[i]);
            spectra.Set(i, cells[i]);
        }

        spectra.Transform();
        return (spectra, cells);
    }

    private static CellWindow Around(FloatPlanes picture, int x, int y)
    {
        CellWindow around = new();
        around.Fetch(picture, x, y);
        return around;
    }

    private static FloatPlanes AsFloats(Picture picture)
    {
        FloatPlanes floats = new();
        floats.Resize(Scenery.Width / Cell.Size, Scenery.Height / Cell.Size);
        ForEachCell((x, y) =>
        {
            new BytePlanes(picture).Read(x, y, out Cell cell);
            floats.Write(x, y, cell);
        });
        return floats;
    }

    private static void ForEachCell(Action<int, int> visit)
    {
        const int Columns = Scenery.Width / Cell.Size;
        for (int i = 0; i < Columns * Scenery.Height / Cell.Size; i++)
        {
            visit(i % Columns, i / Columns);
        }
    }

    /// <summary>The root mean square of the difference.</summary>
    private static double Distance(Cell first, Cell second) =>
        Math.Sqrt(Enumerable.Range(0, Cell.Length).Average(i => Math.Pow(first[i] - second[i], 2)));
}
