using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Sources;

public class BareStreamTests
{
    private static readonly TestClip Clip = new(Sender.Drone);

    [Theory]
    [InlineData(1460)]
    [InlineData(41)]
    public void Drone_that_sends_bare_annex_b_is_split_into_pictures(int size)
    {
        Reception received = Reception.Of(Wire.Chop(File.ReadAllBytes(Clip.AnnexB), size));
        received.AssertWhole(Pictures.Of(Clip));
        Assert.All(received.Units, unit => Assert.True(unit.Info is { LossIsInvisible: true, Timestamp: null }));
    }

    [Fact]
    public void Pictures_are_told_apart_by_their_headers_when_the_slices_between_are_lost()
    {
        List<List<byte[]>> pictures = Pictures.Of(Clip);
        (pictures[5], pictures[6]) = (pictures[5][..1], pictures[6][2..]);
        Reception.Of(Wire.Chop(Pictures.AnnexB(pictures.SelectMany(nals => nals)), 1460)).AssertWhole(pictures);
    }

    [Fact]
    public void Datagram_that_comes_twice_is_taken_once()
    {
        DatagramRecording feed = Wire.Chop(File.ReadAllBytes(Clip.AnnexB), 1460);
        feed.Datagrams.Insert(5, feed.Datagrams[5]);
        Reception.Of(feed).AssertWhole(Pictures.Of(Clip));
    }

    [Theory]
    [InlineData("h264")]
    [InlineData("ts")]
    [InlineData("m2ts")]
    public void File_is_recognized_by_its_content_even_after_junk(string format)
    {
        using TempFolder folder = new();
        File.WriteAllBytes(folder["feed.bin"], [.. Enumerable.Repeat((byte)0xAB, 5001), .. File.ReadAllBytes(Clip.As(format))]);
        Reception.OfFile(folder["feed.bin"]).AssertWhole(Pictures.Of(Clip));
    }

    [Fact]
    public void File_that_starts_between_keyframes_gives_what_it_has()
    {
        using TempFolder folder = new();
        List<List<byte[]>> pictures = Pictures.Of(new TestClip())[1..];
        File.WriteAllBytes(folder["late.264"], Pictures.AnnexB(pictures.SelectMany(nals => nals)));
        Assert.DoesNotContain(pictures[0], nal => new NalHeader(nal[0]).IsParameterSet);
        Reception.OfFile(folder["late.264"]).AssertWhole(pictures);
    }

    [Theory]
    [InlineData(null, "Cannot read {0}: no such file")]
    [InlineData("", "{0} is empty")]
    [InlineData("68656C6C6F", "{0} is not a capture, an SDP, an MPEG-TS, an MPEG-PS or an H.264 or H.265 stream")]
    [InlineData("0000000140010C01FFFF0160", "{0} holds no H.264 or H.265 picture")]
    [InlineData("000000016742C00BD902C4EC", "{0} holds no H.264 or H.265 picture")]
    [InlineData("1F8B0800AAAAAAAAAAAAAAAAAAAA", "{0} is not a pcap or pcapng capture")]
    public void Unusable_file_is_refused_with_its_cause(string? content, string message)
    {
        using TempFolder folder = new();
        if (content is not null)
        {
            File.WriteAllBytes(folder["feed"], Convert.FromHexString(content));
        }

        Assert.Equal(message.Replace("{0}", folder["feed"]),
            Assert.Throws<InputException>(() => Reception.OfFile(folder["feed"])).Message);
    }
}
