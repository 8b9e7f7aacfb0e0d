using System.Numerics;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment.Grids;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>What the H.265 decoder says of the vectors that are predicted from a hole.</summary>
public class LineageTests
{
    private const int Damaged = 5;

    private static readonly TestClip Clip = new() { IsH265 = true, Width = 352, Height = 288, Frames = 8 };

    [Fact]
    public void Without_loss_no_vector_has_a_lineage() =>
        Assert.All(Decode(cuts: false).SelectMany(blocks => blocks), block => Assert.Equal(0, block.Lineage));

    [Fact]
    public void After_a_hole_nearly_all_wrong_vectors_have_a_lineage_and_share_its_error()
    {
        var wrong = Decode(cuts: true)[Damaged + 1]
            .Zip(Decode(cuts: false)[Damaged + 1], (ours, sent) => (ours.Lineage, Error: ours.Vector - sent.Vector))
            .Where(block => block.Error != default)
            .ToList();

        int explained = wrong.Where(block => block.Lineage != 0).GroupBy(block => block.Lineage)
            .Sum(lineage => lineage.CountBy(block => block.Error).Max(error => error.Value));

        Assert.True(wrong.Count > 10 && explained > 0.8 * wrong.Count, $"{explained} of {wrong.Count}");
    }

    [Fact]
    public void An_error_is_taken_off_each_vector_of_its_lineage_once()
    {
        Vector2[] errors = [default, .. Enumerable.Repeat(new Vector2(1, -0.5f), byte.MaxValue)];

        var before = Decode(cuts: true)[Damaged + 1];

        Assert.Contains(before, block => block.Lineage != 0);
        Assert.All(before.Zip(Decode(cuts: true, errors)[Damaged + 1]), block =>
            Assert.Equal(errors[block.First.Lineage], block.First.Vector - block.Second.Vector));
    }

    private static List<(byte Lineage, Vector2 Vector)[]> Decode(bool cuts, Vector2[] errors = null)
    {
        Reader reader = new(errors);
        using VideoDecoder decoder = new(HookApi.H265, reader);
        foreach ((int index, (byte[] data, _)) in Clip.AccessUnits().Index())
        {
            int header = Array.IndexOf(data, (byte)1) + 1;
            byte[] cut = [0, 0, 1, (byte)(data[header] | NalInfo.CutBit), .. data[(header + 1)..(data.Length / 3)]];
            decoder.Decode(cuts && index == Damaged ? cut : data, index + 1);
        }

        return reader.Pictures;
    }

    private sealed class Reader(Vector2[] errors) : IPictureHandler
    {
        public List<(byte Lineage, Vector2 Vector)[]> Pictures { get; } = [];

        public void OnPreview(DecodedPicture picture) => throw new InvalidOperationException();

        public bool OnPicture(DecodedPicture picture)
        {
            Grid<byte> lineages = new();
            lineages.Resize(2 * picture.Columns, 2 * picture.Rows);
            picture.H265Motion.ReadLineages(lineages);
            if (errors is not null)
            {
                picture.H265Motion.Subtract(errors, [1], []);
            }

            Pictures.Add(new (byte, Vector2)[lineages.Cells.Length]);
            for (int block = 0; block < lineages.Cells.Length; block++)
            {
                picture.Motion(0).Read(block % lineages.Columns, block / lineages.Columns, out QuarterVector vector);
                Pictures[^1][block] = (lineages.Cells[block], new Vector2(vector.X, vector.Y) / 4);
            }

            return false;
        }
    }
}
