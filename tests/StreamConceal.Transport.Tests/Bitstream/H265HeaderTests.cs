using CsCheck;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H265;

namespace StreamConceal.Transport.Tests.Bitstream;

public class H265HeaderTests
{
    private static readonly TestClip Broadcast = new(Sender.Broadcast) { IsH265 = true, Frames = 6 };

    [Theory]
    [InlineData("")]
    [InlineData("temporal-layers=1:scaling-list=default:sar=2:colorprim=bt709:display-window=2,2,2,2:slices=2")]
    public void Headers_of_a_B_pyramid_are_read_as_x265_writes_them(string options)
    {
        HeaderReader reader = new();

        SliceHeader[] headers =
            [.. (Broadcast with { X265 = options }).AccessUnits().Take(5).Select(unit => reader.Read(unit.Data, out _)!.Value)];

        Assert.Equal(
            ["I0:", "P4:-4", "B2:-2 2", "B1:-1 1 3", "B3:-1 -3 1"],
            headers.Select(header => $"{header.Type}{header.OrderLsb}:{string.Join(' ', Orders(header.ShortTerm))}"));
        SequenceParameterSet sequence = headers[0].Sequence;
        Assert.Equal((176, 144, 30, 2), (sequence.Width, sequence.Height, sequence.TreeBlocks, sequence.ReorderDepth));
        Assert.Equal(1.0 / TestClip.FrameRate, sequence.FrameInterval, tolerance: 1e-9);
    }

    [Fact]
    public void An_empty_slice_reads_back_with_any_reference_picture_set()
    {
        HeaderReader reader = new();
        SliceHeader model = reader.Read(MadeUpH265.ParameterSets(longTerm: true).Concat(MadeUpH265.Idr).ToArray(), out _)!.Value;
        Gen<int[]> orders = Gen.Int[-16_000, 16_000].Where(order => order != 0).ArrayUnique[0, ShortTermSet.Capacity];

        orders.Sample(
            shortTerm =>
            {
                ShortTermSet near = default;
                Assert.All(shortTerm, order => Assert.True(near.TryAdd(new KeptPicture(order, order % 3 == 0))));
                byte[] slice = new byte[SliceHeader.EmptySliceCapacity];

                int length = (model with { Nal = new(2, 1), OrderLsb = 77, ShortTerm = near }).WriteEmptySlice(slice);

                SliceHeader read = reader.Read(slice.AsSpan(0, length), out _)!.Value;
                Assert.Equal((77, true), (read.OrderLsb, read.Nal.IsCut));
                Assert.Equal(shortTerm.OrderBy(order => (order > 0, Math.Abs(order))), Orders(read.ShortTerm));
                Assert.All(Enumerable.Range(0, near.Count), i => Assert.Equal(near[i], read.ShortTerm[i]));
            },
            threads: 1);
    }

    /// <summary>The set -1, -3 and its own picture, seen from two pictures earlier; the first is dropped.</summary>
    [Fact]
    public void A_predicted_set_is_the_other_one_shifted_and_sorted()
    {
        ShortTermSet other = default;
        other.TryAdd(new KeptPicture(-1, true));
        other.TryAdd(new KeptPicture(-3, true));
        BitReader bits = new([0b1_0_010_00_1, 0b01_000000]);

        ShortTermSet set = ShortTermSet.Read(ref bits, [other], isInSlice: false);

        Assert.Equal((2, new KeptPicture(-1, true), new KeptPicture(2, false)), (set.Count, set[0], set[1]));
    }

    [Fact]
    public void A_set_of_more_than_16_pictures_is_refused()
    {
        BitReader bits = new([0b0001010_0, 0b001001_11, .. Enumerable.Repeat((byte)0xFF, 8)]);

        ShortTermSet.Read(ref bits, [], isInSlice: true);

        Assert.True(bits.Failed);
    }

    [Fact]
    public void Damaged_headers_never_throw_and_what_is_read_can_be_written()
    {
        byte[] stream = [.. Broadcast.AccessUnits().Take(3).SelectMany(unit => unit.Data.Take(120))];

        Gen.Int[0, (8 * stream.Length) - 1].Array[1, 6].Sample(
            flips =>
            {
                byte[] damaged = [.. stream];
                Array.ForEach(flips, bit => damaged[bit / 8] ^= (byte)(1 << (bit % 8)));
                HeaderReader reader = new();
                byte[] slice = new byte[SliceHeader.EmptySliceCapacity];
                foreach (byte[] unit in damaged.Chunk(120))
                {
                    if (reader.Read(unit, out _) is { } header)
                    {
                        Assert.InRange(header.WriteEmptySlice(slice), AnnexBUnits.StartCode.Length + 3, slice.Length);
                    }
                }
            },
            iter: 3000,
            threads: 1);
    }

    private static IEnumerable<int> Orders(ShortTermSet set) => Enumerable.Range(0, set.Count).Select(i => set[i].Order);
}
