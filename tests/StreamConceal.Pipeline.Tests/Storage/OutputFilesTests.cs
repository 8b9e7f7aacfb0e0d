using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Storage;

public sealed class OutputFilesTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Writers_that_race_for_a_name_each_get_a_file_of_their_own()
    {
        OutputFile[] files =
            [.. Enumerable.Range(0, 40).AsParallel().Select(_ => OutputFiles.Create(folder["a.ts"], IfExists.Number))];

        Assert.Equal(40, files.DistinctBy(file => file.Status.Inode).Count());
        Array.ForEach(files, file => file.Dispose());
    }

    [Fact]
    public void A_file_that_a_run_reads_or_writes_is_not_replaced_under_any_name()
    {
        File.WriteAllText(folder["read"], "precious");
        File.CreateSymbolicLink(folder["link"], "read");
        using (OutputFiles.Protect(folder["read"]))
        using (OutputFiles.Create(folder["written"], IfExists.Refuse))
        {
            Assert.All([folder["link"], folder["written"]], path =>
            {
                Assert.Throws<OutputException>(() => OutputFiles.Create(path, IfExists.Replace));
                Assert.Throws<OutputException>(() => OutputFiles.Publish(path, "new"));
            });
        }

        Assert.Equal("precious", File.ReadAllText(folder["read"]));
        OutputFiles.Create(folder["read"], IfExists.Replace).Dispose();
        Assert.Empty(File.ReadAllText(folder["read"]));
    }

    [Fact]
    public void A_file_that_does_not_exist_yet_is_known_through_links()
    {
        Directory.CreateSymbolicLink(folder["here"], ".");
        File.CreateSymbolicLink(folder["one"], "here/two");
        File.CreateSymbolicLink(folder["two"], "new");
        File.CreateSymbolicLink(folder["loop"], "loop");

        Assert.Equal(FileIdentity.Of(folder["new"]), FileIdentity.Of(folder["here/one"]));
        Assert.NotEqual(FileIdentity.Of(folder["new"]), FileIdentity.Of(folder["loop"]));
    }

    [Theory]
    [InlineData("a.sdp", "precious", false)]
    [InlineData("a.sdp", "v=0\r\ns=No Name\r\na=tool:libavformat 61\r\nm=video 5004 RTP/AVP 96\r\n", false)]
    [InlineData("a.sdp", "v=0\r\ns=No Name\r\na=tool:libavformat 61\r\nm=video 6004 RTP/AVP 96\r\n", true)]
    [InlineData("a.sdp", "v=0\r\ns=StreamConceal\r\n", true)]
    [InlineData("a.m3u8", "#EXTM3U\nsong.mp3\n", false)]
    [InlineData("a.m3u8", "#EXTM3U\n#EXTINF:2,\na-17.ts\n", true)]
    public void A_service_replaces_only_its_own_SDP_and_playlist(string name, string text, bool isReplaced)
    {
        File.WriteAllText(folder[name], text);
        StreamOptions options = new() { Outputs = { folder["a.m3u8"], "rtp://127.0.0.1:6004" }, OutputSdp = folder["a.sdp"] };

        Exception refusal = Record.Exception(() =>
            Assert.Null(OutputPlan.Prepare(options, isUnattended: true).Targets[0].Obstacle));

        Assert.Equal(isReplaced, refusal is null);
    }
}
