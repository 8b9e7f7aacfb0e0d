using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Restoration.Frames;
using StreamConceal.Concealment.Restoration.Model;
using StreamConceal.Concealment.Restoration.Passes;

namespace StreamConceal.Concealment.Tests.Restoration;

public class SeamCloserTests
{
    private const int Side = 16;

    private readonly Trail trail = new();

    public static TheoryData<bool> BothDirections => [true, false];

    [Theory]
    [MemberData(nameof(BothDirections))]
    public void A_step_that_the_pass_has_made_becomes_a_ramp_in_all_planes(bool isUpright)
    {
        Picture result = Stepped(isUpright, height: 32);

        Close(given: Stepped(isUpright, height: 0), result, isUpright);

        Assert.Equal([100, 102, 106, 110, 114, 118, 122, 126, 130, 132], Across(result.Luma, isUpright)[3..^3]);
        Assert.Equal([100, 100, 104, 112, 120, 128, 132, 132], Across(result.Cr, isUpright));
    }

    [Theory]
    [MemberData(nameof(BothDirections))]
    public void The_carried_error_follows_the_samples(bool isUpright)
    {
        Picture result = Stepped(isUpright, height: 32);

        Close(given: Stepped(isUpright, height: 0), result, isUpright);

        Assert.Equal(-14, isUpright ? trail.Error[0][7, 3] : trail.Error[0][3, 7], tolerance: 0.1);
        Assert.Equal(12, isUpright ? trail.Error[2][4, 3] : trail.Error[2][3, 4], tolerance: 0.1);
    }

    [Theory]
    [InlineData(32)]
    [InlineData(60)]
    public void An_edge_that_the_pass_was_given_stays(int heightGiven)
    {
        Picture result = Stepped(isUpright: true, height: 32);

        Close(Stepped(isUpright: true, heightGiven), result, isUpright: true);

        Assert.Equal(Across(Stepped(isUpright: true, height: 32).Luma, isUpright: true), Across(result.Luma, isUpright: true));
    }

    [Fact]
    public void Texture_that_the_pass_has_brought_back_stays()
    {
        Picture result = Drawn((x, _) => 100 + (40 * (x % 2)));
        int[] expected = Across(result.Luma, isUpright: true);

        Close(given: Drawn((_, _) => 120), result, isUpright: true);

        Assert.Equal(expected, Across(result.Luma, isUpright: true));
    }

    [Fact]
    public void An_undamaged_cell_is_not_touched()
    {
        Picture result = Stepped(isUpright: true, height: 32);

        Close(given: Stepped(isUpright: true, height: 0), result, isUpright: true, first: Treatment.None);

        Assert.All(Across(result.Luma, isUpright: true)[..Cell.Size], sample => Assert.Equal(100, sample));
    }

    private static Picture Stepped(bool isUpright, int height) =>
        Drawn((x, y) => 100 + ((isUpright ? x : y) < Cell.Size ? 0 : height));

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

    private static int[] Across(Plane plane, bool isUpright) =>
        [.. Enumerable.Range(0, plane.Width).Select(i => isUpright ? plane.Row(1)[i] : plane.Row(i)[1])];

    private void Close(Picture given, Picture result, bool isUpright, Treatment first = Treatment.Judge)
    {
        FrameRecord frame = new();
        frame.Reset(given, default, isClean: false);
        trail.StartAt(frame);
        Findings findings = new(new Backdrop());
        findings.Resize(frame.Columns, frame.Rows);
        findings.Treatments.Cells.Fill(Treatment.Judge);
        findings.Treatments[0, 0] = first;
        Step step = new(Pass.Forward, frame, frame, Past: null, Other: null, trail, result);
        for (int y = 0; y < frame.Rows; y++)
        {
            new SeamCloser(step, findings, isUpright).CloseRow(y);
        }
    }
}
