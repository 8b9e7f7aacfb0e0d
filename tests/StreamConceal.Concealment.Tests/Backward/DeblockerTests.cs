using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Backward.Passes;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Tests.Backward;

public class DeblockerTests
{
    private const int Side = 16;

    private readonly CarriedError carried = new();

    public static TheoryData<bool> BothDirections => [true, false];

    [Theory]
    [MemberData(nameof(BothDirections))]
    public void A_step_that_the_pass_has_made_becomes_a_ramp_in_all_planes(bool isVertical)
    {
        Picture result = Stepped(isVertical, height: 32);

        Close(given: Stepped(isVertical, height: 0), result, isVertical);

        Assert.Equal([100, 102, 106, 110, 114, 118, 122, 126, 130, 132], Across(result.Luma, isVertical)[3..^3]);
        Assert.Equal([100, 100, 104, 112, 120, 128, 132, 132], Across(result.Cr, isVertical));
    }

    [Theory]
    [MemberData(nameof(BothDirections))]
    public void The_carried_error_follows_the_samples(bool isVertical)
    {
        Picture result = Stepped(isVertical, height: 32);

        Close(given: Stepped(isVertical, height: 0), result, isVertical);

        Assert.Equal(-14, isVertical ? carried.Error[0][7, 3] : carried.Error[0][3, 7], tolerance: 0.1);
        Assert.Equal(12, isVertical ? carried.Error[2][4, 3] : carried.Error[2][3, 4], tolerance: 0.1);
    }

    [Theory]
    [InlineData(32)]
    [InlineData(60)]
    public void An_edge_that_the_pass_was_given_stays(int heightGiven)
    {
        Picture result = Stepped(isVertical: true, height: 32);

        Close(Stepped(isVertical: true, heightGiven), result, isVertical: true);

        Assert.Equal(Across(Stepped(isVertical: true, height: 32).Luma, isVertical: true), Across(result.Luma, isVertical: true));
    }

    [Fact]
    public void Texture_that_the_pass_has_brought_back_stays()
    {
        Picture result = Drawn((x, _) => 100 + (40 * (x % 2)));
        int[] expected = Across(result.Luma, isVertical: true);

        Close(given: Drawn((_, _) => 120), result, isVertical: true);

        Assert.Equal(expected, Across(result.Luma, isVertical: true));
    }

    [Fact]
    public void An_undamaged_cell_is_not_touched()
    {
        Picture result = Stepped(isVertical: true, height: 32);

        Close(given: Stepped(isVertical: true, height: 0), result, isVertical: true, first: CellAction.None);

        Assert.All(Across(result.Luma, isVertical: true)[..Cell.Size], sample => Assert.Equal(100, sample));
    }

    private static Picture Stepped(bool isVertical, int height) =>
        Drawn((x, y) => 100 + ((isVertical ? x : y) < Cell.Size ? 0 : height));

    private static Picture Drawn(Func<int, int, int> atLumaPlace)
    {
        Picture picture = Picture.Allocate(Side, Side);
        for (int plane = 0; plane < 3; plane++)
        {
            int width = picture[plane].Width, scale = Side / width;
            for (int i = 0; i < width * width; i++)
            {
                picture[plane].Row(i / width)[i % width] = (byte)atLumaPlace(i % width * scale, i / width * scale);
            }
        }

        return picture;
    }

    private static int[] Across(Plane plane, bool isVertical) =>
        [.. Enumerable.Range(0, plane.Width).Select(i => isVertical ? plane.Row(1)[i] : plane.Row(i)[1])];

    private void Close(Picture given, Picture result, bool isVertical, CellAction first = CellAction.Estimate)
    {
        FrameRecord frame = new();
        frame.Reset(given, default, isClean: false);
        carried.StartAt(frame);
        SweepResults sweeps = new(new BackgroundModel());
        sweeps.Resize(frame.Columns, frame.Rows);
        sweeps.Actions.Cells.Fill(CellAction.Estimate);
        sweeps.Actions[0, 0] = first;
        Step step = new(Pass.Forward, frame, frame, Past: null, Other: null, carried, result);
        for (int y = 0; y < frame.Rows; y++)
        {
            new Deblocker(step, sweeps, isVertical).FilterRow(y);
        }
    }
}
