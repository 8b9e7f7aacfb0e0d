using Microsoft.Extensions.Time.Testing;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Storage;

public sealed class RetentionTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly FakeTimeProvider time = new(DateTimeOffset.UtcNow);
    private readonly MessageLog log = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Segments_go_into_dated_folders_and_the_oldest_make_room()
    {
        StreamOptions options = new()
        {
            Input = new TestClip { Frames = 150 }.Mp4,
            Outputs = { folder["gate.ts"] },
            Passthrough = true,
            Segment = TimeSpan.FromSeconds(1),
            SegmentFolders = "%Y/%m-%d",
        };
        TestStream.Run(options);
        string[] unlisted = Files();
        options.RetainSize = unlisted.Sum(name => new FileInfo(folder[name]).Length) / 2;
        TestStream.Run(options);

        Assert.Equal(5, unlisted.Length);
        Assert.All(unlisted, name => Assert.Matches(@"^(\d{4})/(\d\d)-(\d\d)/gate-\1\2\3T\d{6}Z\.ts$", name));
        Assert.Subset(Files().ToHashSet(), unlisted.ToHashSet());
        Assert.Equal([30, 30], Files().Except(unlisted).Select(name => Y4mVideo.Decode(folder[name]).Frames.Count));
    }

    [Fact]
    public void Segments_of_an_earlier_run_expire_while_nothing_is_recorded()
    {
        using (Retention first = Open())
        {
            Write(first, "day 1/a\nb.ts");
            using OutputFile crashed = OutputFiles.Create(folder["crashed.ts"], IfExists.Refuse);
            first.OnOpened(crashed);
            crashed.Write(new byte[10]);
        }

        using Retention second = Open();
        time.Advance(TimeSpan.FromMinutes(59));
        Assert.Equal(2, Files().Length);
        time.Advance(TimeSpan.FromMinutes(2));
        Assert.Equal([folder[".gate.ts.segments"]], Directory.GetFileSystemEntries(folder.Path));
    }

    [Fact]
    public void It_never_touches_a_file_that_it_did_not_write_also_behind_a_link()
    {
        using Retention retention = Open();
        Array.ForEach(["ours.ts", "replaced.ts", "edited.ts", "linked.ts", "day/moved.ts", "shared/ours.ts"], name =>
            Write(retention, name));
        Array.ForEach(["gate-20200101T000000Z.ts", "shared/theirs.ts", "target.ts"], name =>
            File.WriteAllText(folder[name], "precious"));
        File.Delete(folder["replaced.ts"]);
        File.WriteAllText(folder["replaced.ts"], "precious");
        File.AppendAllText(folder["edited.ts"], "precious");
        File.Delete(folder["linked.ts"]);
        File.CreateSymbolicLink(folder["linked.ts"], "target.ts");
        Directory.Move(folder["day"], folder["archive"]);
        Directory.CreateSymbolicLink(folder["day"], "archive");
        string[] before = Files();

        time.Advance(TimeSpan.FromHours(2));

        Assert.Equal(["ours.ts", "shared/ours.ts"], before.Except(Files()));
        Assert.Equal(4, log.Count("Retention leaves"));
    }

    [Fact]
    public void The_index_stays_small_and_serves_one_stream()
    {
        using (Retention retention = new(folder["gate.ts"], null, maxSize: 25, time, log))
        {
            Enumerable.Range(100, 200).ToList().ForEach(n => Write(retention, $"{n}.ts"));
            Assert.Throws<OutputException>(Open);
        }

        Assert.Equal(["298.ts", "299.ts"], Files());
        Assert.InRange(File.ReadLines(folder[".gate.ts.segments"]).Count(), 3, 90);
    }

    [Theory]
    [InlineData("../%Y")]
    [InlineData("/%Y")]
    [InlineData("%q")]
    public void A_pattern_stays_below_the_recording(string pattern) =>
        Assert.Throws<FormatException>(() => FolderPattern.Expand(pattern, default));

    private Retention Open() => new(folder["gate.ts"], TimeSpan.FromHours(1), null, time, log);

    private string[] Files() =>
    [
        .. Directory.GetFiles(folder.Path, "*.ts", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(folder.Path, path)).Order(),
    ];

    private void Write(Retention retention, string name)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(folder[name]));
        using OutputFile file = OutputFiles.Create(folder[name], IfExists.Refuse);
        retention.OnOpened(file);
        file.Write(new byte[10]);
        retention.OnClosing();
    }
}
