using StreamConceal.Testing;
using static StreamConceal.Pipeline.Tests.Repair.BitStrings;

namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>x264 cannot code fields apart, so these tests write such a stream themselves, from raw (I_PCM) macroblocks.</summary>
public sealed class FieldPictureTests : IDisposable
{
    private const int Size = 96;
    private const int Frames = 8;

    private readonly TempFolder folder = new();
    private readonly List<(byte[]? Data, long Timestamp)> fields;
    private readonly Y4mVideo clean;

    public FieldPictureTests()
    {
        byte[] sets = ParameterSets(width: "00110");
        fields = [.. Enumerable.Range(
            0, 2 * Frames).Select(index => ((byte[]?)[.. index == 0 ? sets : [], .. Field(index)], 1500L * index))];
        clean = DecodeWithFFmpeg(fields);
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Field_pairs_decode_to_the_same_frames_as_FFmpeg()
    {
        Assert.Equal(Frames, clean.Frames.Count);
        Assert.Equal(clean.Frames, new RepairRun(fields).Frames);
    }

    [Theory]
    [InlineData(6)]
    [InlineData(7)]
    public void A_cut_field_is_concealed_along_its_motion(int cut)
    {
        fields[cut] = fields[cut] with { Data = RepairRun.Cut(fields[cut].Data!, size => size * 3 / 4) };

        RepairRun ours = new(fields), copied = new(fields, new() { Method = RepairMethod.Ffmpeg });

        Assert.Equal((Frames, 5), (ours.Frames.Count, ours.Facts[3].MacroblocksConcealed));
        Assert.InRange(ours.Psnr(clean, 3..4), copied.Psnr(clean, 3..4) + 3, 99);
    }

    [Theory]
    [InlineData(6, 6)]
    [InlineData(7, 7)]
    [InlineData(6, 7)]
    public void Lost_fields_still_give_one_frame_for_each_frame_sent(int first, int last)
    {
        RepairRun run = new(fields.Select((field, index) => index >= first && index <= last ? (null, field.Timestamp) : field));

        Assert.Equal(Frames, run.Frames.Count);
        Assert.InRange(run.Psnr(clean, 3..4), 20, 99);
        Assert.Equal(clean.Frames.Skip(4), run.Frames.Skip(4));
    }

    [Theory]
    [InlineData("010")]
    [InlineData("0001100")]
    public void A_second_field_of_another_size_is_a_frame_of_its_own(string width)
    {
        IEnumerable<(byte[]?, long)> again = fields.Select(field => (field.Data, field.Timestamp + (1500 * 8)));

        RepairRun run = new([.. fields[..7], ([.. ParameterSets(width), .. fields[7].Data!], fields[7].Timestamp), .. again]);

        Assert.Equal(clean.Frames.Take(3), run.Frames.Take(3));
        Assert.Single(run.Frames, frame => frame.Length != clean.Frames[0].Length);
        Assert.Equal(clean.Frames.TakeLast(4), run.Frames.TakeLast(4));
    }

    /// <summary>Main profile, order type 2, two references, 3 pairs of macroblocks high, fields allowed; a CAVLC PPS.</summary>
    /// <param name="width">The code for the macroblocks in a row.</param>
    private static byte[] ParameterSets(string width) =>
    [
        .. Unit(0x67, $"01001101 00000000 00011110 1 1 011 011 0 {width} 011 0 0 1 0 0"),
        .. Unit(0x68, "1 1 0 0 1 1 1 0 00 1 1 1 0 0 0"),
    ];

    /// <summary>One I slice of a texture that moves a sample with each field.</summary>
    private static byte[] Field(int index)
    {
        string header = $"1 0001000 1 {index / 2:b4} 1 {index % 2} {(index == 0 ? "1 00" : "0")} 1";
        string bits = header.Replace(" ", string.Empty);
        for (int block = 0; block < Size * Size / 512; block++)
        {
            IEnumerable<int> luma = Enumerable.Range(0, 256).Select(at =>
            {
                (int x, int y) = ((16 * (block % 6)) + (at % 16) + index, (32 * (block / 6)) + (2 * (at / 16)) + (index % 2));
                return (int)(128 + (50 * Math.Sin(x / 3.0)) + (40 * Math.Sin((y + x) / 9.0)));
            });
            bits += "000011010";
            bits = Align(bits) + string.Concat(luma.Concat(Enumerable.Repeat(128, 128)).Select(sample => $"{sample:b8}"));
        }

        return Unit(index == 0 ? (byte)0x65 : (byte)0x61, bits);
    }

    private Y4mVideo DecodeWithFFmpeg(IEnumerable<(byte[]? Data, long Timestamp)> units)
    {
        File.WriteAllBytes(folder["fields.264"], [.. units.SelectMany(unit => unit.Data!)]);
        return Y4mVideo.Decode(folder["fields.264"]);
    }
}
