using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Repair;

public class DamageMapTests
{
    /// <summary>How far the deblocking of a missing edge reaches, including what it passes on to the next edge.</summary>
    private const int DeblockedEdge = 8;

    [Theory]
    [InlineData(Sender.Camera, "cabac=1", 0)]
    [InlineData(Sender.Camera, "cabac=1", 2)]
    [InlineData(Sender.Camera, "cabac=0", 0)]
    [InlineData(Sender.Camera, "cabac=0", 2)]
    [InlineData(Sender.Drone, "cabac=1", 2)]
    [InlineData(Sender.Broadcast, "cabac=1", 2)]
    [InlineData(Sender.Broadcast, "cabac=0", 3)]
    [InlineData(Sender.Camera, "interlaced=1", 2)]
    public void In_a_frame_cut_anywhere_each_macroblock_marked_intact_equals_the_clean_decode(Sender sender, string x264, int cut)
    {
        TestClip clip = new(sender) { Width = 96, Height = 96, Frames = 6, X264 = x264 };
        (Y4mVideo clean, List<(byte[] Data, long Timestamp)> units) = (clip.Decoded, clip.AccessUnits());
        int size = 0;
        RepairRun.Cut(units[cut].Data, length => size = length);
        List<int> intact = [];

        IEnumerable<int> lengths = Enumerable.Range(0, 120).Select(step => Math.Min(size - 1, 12 + ((size - 12) * step / 119)));
        foreach (int length in lengths.Distinct())
        {
            RepairRun run = new(
                units.Take(cut + 1).Select(
                    (unit, index) => (index == cut ? RepairRun.Cut(unit.Data, _ => length) : unit.Data, unit.Timestamp))!);

            int shown = run.Facts.FindIndex(facts => facts.UnitIndex == cut);
            if (shown >= 0)
            {
                byte[] expected = clean.Frames[(int)((units[cut].Timestamp - units[0].Timestamp) / 3000)];
                Assert.Empty(
                    WrongIntactSamples(expected, run.Frames[shown], run.Maps[shown], clip.Width, x264.Contains("interlaced")));
                intact.Add(run.Maps[shown].Count(lost => !lost));
            }
        }

        // Nor is the map cautious: it grows with every byte, and the last byte costs hardly anything.
        Assert.Equal(intact.Order(), intact);
        Assert.InRange(intact[^1], 30, 36);
        Assert.True(intact.Distinct().Count() >= 5);
    }

    private static IEnumerable<(int X, int Y)> WrongIntactSamples(
        byte[] expected, byte[] actual, bool[] lost, int size, bool inFields)
    {
        int reachY = inFields ? 2 * DeblockedEdge : DeblockedEdge;
        bool IsLost(int x, int y) => lost[(Math.Clamp(y, 0, size - 1) / 16 * (size / 16)) + (Math.Clamp(x, 0, size - 1) / 16)];
        bool IsClear(int x, int y) =>
            !Enumerable.Range(0, 9).Any(i => IsLost(x + (((i % 3) - 1) * DeblockedEdge), y + (((i / 3) - 1) * reachY)));
        bool Differs(int at) => expected[at] != actual[at];
        return from y in Enumerable.Range(0, size)
               from x in Enumerable.Range(0, size)
               let chroma = (size * size) + (y / 2 * (size / 2)) + (x / 2)
               where (Differs((y * size) + x) || Differs(chroma) || Differs(chroma + (size * size / 4))) && IsClear(x, y)
               select (x, y);
    }
}
