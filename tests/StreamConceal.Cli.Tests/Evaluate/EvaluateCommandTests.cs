using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Evaluate;

public sealed class EvaluateCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    private static string Clip => new TestClip().Mp4;

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_table_and_the_json_hold_a_row_for_each_method_and_raw_yuv_scores_the_same()
    {
        Programs.Ffmpeg("-i", Clip, folder["raw.yuv"]);

        (string table, JsonNode[] rows) = Evaluate(Clip, folder["raw.yuv"], "--size", "176x144");

        Assert.Equal(["tr", "ebma", "dmve", "adaptive"], rows[..4].Select(row => (string)row["temporal"]));
        Assert.Equal("raw.yuv", (string)rows[4]["clip"]);
        Assert.Equal(rows[..4].Select(row => (double)row["refinedPsnr"]), rows[4..].Select(row => (double)row["refinedPsnr"]));
        Assert.True((double)rows[2]["directPsnr"] > (double)rows[0]["directPsnr"] + 1);
        Assert.Matches($@"DMVE +{(int)(double)rows[2]["directPsnr"]}\.\d\d +\d+\.\d\d +[-+]?\d\.\d\d\n", table);
    }

    [Fact]
    public void Each_of_the_papers_parameters_changes_its_result()
    {
        string[] flags = ["--rho=0.8", "--rho=0.7", "--gamma=0.3", "--max-error=5", "--iterations=9", "--range=0", "--ring=1"];

        Assert.Distinct(flags.Select(flag => (double)Evaluate(Clip, "--temporal", "dmve", flag).Rows[0]["refinedPsnr"]));
    }

    [Theory]
    [InlineData("--pattern", "random", "original damaged FFmpeg DMVE adaptive")]
    [InlineData("--loss", "30%", "original damaged FFmpeg adaptive")]
    public void An_odd_sized_clip_gives_a_page_that_holds_its_charts_and_pictures(string flag, string value, string names)
    {
        Programs.Ffmpeg("-i", Clip, "-vf", "scale=97:65", "-frames:v", 12, folder["odd.y4m"]);

        Programs.Cli("evaluate", folder["odd.y4m"], flag, value, "--html", folder["page.html"]).EnsureSuccess();

        string page = File.ReadAllText(folder["page.html"]);
        Assert.Equal(2, Regex.Count(page, "<svg "));
        Assert.Equal(
            names.Split(' '),
            Regex.Matches(page, @"<img alt=""(\w+)").Select(match => match.Groups[1].Value).Distinct());
        Assert.DoesNotMatch(@"(src|href)=""(?!data:)", page);
    }

    [Theory]
    [InlineData("--rho 2", "--rho must be from 0.5 to 1, not 2")]
    [InlineData("--iterations many", "--iterations takes a whole number")]
    [InlineData("--temporal 1", "--temporal must be tr, ebma or dmve")]
    [InlineData("--burst 3", "--burst: needs --loss")]
    [InlineData("--loss 2% --pattern rows", "give one of them")]
    [InlineData("--loss 200%", "--loss: ")]
    [InlineData("--loss 2% --sender phone", "--sender: 'phone' is not one of camera")]
    [InlineData("--size big", "--size: 'big' is not a size")]
    [InlineData("other.yuv", "other.yuv is raw YUV, and needs its size")]
    [InlineData("--json same --html same", "each needs a file of its own")]
    public void Wrong_usage_is_named_and_exits_with_2(string flags, string message) =>
        AssertFails(2, message, [Clip, .. flags.Split(' ')]);

    [Fact]
    public void A_clip_that_cannot_serve_is_named_in_one_line()
    {
        File.WriteAllBytes(folder["cut.yuv"], new byte[100_000]);

        AssertFails(1, "missing.mp4", Clip, folder["missing.mp4"]);
        AssertFails(1, "not whole 176x144 frames", folder["cut.yuv"], "--size", "176x144");
        AssertFails(1, "needs 5 frames", Clip, "--frames", 4);
    }

    [Fact]
    public void An_existing_report_is_kept_without_the_flag_to_replace_it()
    {
        File.WriteAllText(folder["old.json"], "old");

        AssertFails(1, "-y replaces it", Clip, "--json", folder["old.json"]);

        Assert.Equal("old", File.ReadAllText(folder["old.json"]));
    }

    private static void AssertFails(int exitCode, string message, params object[] arguments)
    {
        ProcessResult result = Programs.Cli(["evaluate", .. arguments]);

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(message, result.Error.Split('\n')[0]);
    }

    private (string Table, JsonNode[] Rows) Evaluate(params object[] arguments)
    {
        ProcessResult result =
            Programs.Cli(["evaluate", .. arguments, "--frames", 8, "--json", folder["results.json"], "-y"]).EnsureSuccess();
        return (result.OutputText, [.. JsonNode.Parse(File.ReadAllText(folder["results.json"]))["results"].AsArray()]);
    }
}
