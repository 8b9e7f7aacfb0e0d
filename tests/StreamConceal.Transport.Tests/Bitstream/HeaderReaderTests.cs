using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;

namespace StreamConceal.Transport.Tests.Bitstream;

public class HeaderReaderTests
{
    private static readonly TestClip Broadcast = new(Sender.Broadcast);

    [Fact]
    public void Headers_of_a_B_pyramid_are_read_as_x264_writes_them()
    {
        HeaderReader reader = new();

        SliceHeader[] headers = [.. Broadcast.AccessUnits().Take(5).Select(unit => reader.Read(unit.Data)!.Value)];

        Assert.Equal(
            [('I', true, 0, 0), ('P', true, 1, 8), ('B', true, 2, 4), ('B', false, 3, 2), ('B', false, 3, 6)],
            headers.Select(header => (header.Type, header.IsReference, header.FrameNumber, header.OrderLsb)));
        Assert.Equal((11, 9), (headers[0].Sequence.WidthInMacroblocks, headers[0].Sequence.HeightInMacroblocks));
        Assert.Equal(1.0 / TestClip.FrameRate, headers[0].Sequence.FrameInterval, tolerance: 1e-9);
    }

    [Fact]
    public void An_empty_slice_reads_back_as_it_was_written()
    {
        HeaderReader reader = new();
        SliceHeader written =
            reader.Read(Broadcast.AccessUnits()[0].Data)!.Value with { IsIdr = false, FrameNumber = 9, OrderLsb = 12 };
        byte[] slice = new byte[SliceHeader.EmptySliceCapacity];

        int length = written.WriteEmptySlice(slice);

        Assert.Equal(written, reader.Read(slice.AsSpan(0, length), out NalHeader nal));
        Assert.True(nal.IsCut);
    }

    [Fact]
    public void A_slice_without_its_parameter_sets_is_seen_but_not_read()
    {
        Assert.Null(new HeaderReader().Read(Broadcast.AccessUnits()[1].Data, out NalHeader nal));
        Assert.True(nal.IsSlice);
    }

    [Fact]
    public void Runs_of_zero_bits_are_escaped_and_unescaped()
    {
        byte[] bytes = new byte[16];
        BitWriter writer = new(bytes);
        writer.WriteBits(1, 24);
        writer.WriteUnsigned(70_000);
        int length = writer.Finish();
        BitReader reader = new(bytes.AsSpan(0, length));

        Assert.Equal([0, 0, 3, 1], bytes[..4]);
        Assert.Equal((1u, 70_000, false), (reader.ReadBits(24), reader.ReadUnsigned(int.MaxValue), reader.Failed));
    }
}
