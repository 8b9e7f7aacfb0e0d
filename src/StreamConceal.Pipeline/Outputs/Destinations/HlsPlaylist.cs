using System.Text;
using StreamConceal.Pipeline.Storage;
using static System.FormattableString;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>A media playlist (RFC 8216 §4.3.3): a sliding window of a live feed, or the whole of a file.</summary>
internal sealed class HlsPlaylist(string path, bool isLive, DateTimeOffset start)
{
    private const int Window = 6;

    private readonly Queue<Entry> entries = [];

    /// <summary>Numbers from the clock keep rising across restarts, so no segment is replaced and players carry on.</summary>
    private long firstNumber = (start - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;
    private long discontinuities;
    private double longest = 1;
    private string? expired;

    public string NextSegment => Path.Join(Path.GetDirectoryName(path), $"{StemOf(path)}-{firstNumber + entries.Count}.ts");

    /// <summary>Whether a text is the playlist of an earlier run with this output.</summary>
    public static bool IsEarlier(string path, string text) =>
        text.StartsWith("#EXTM3U", StringComparison.Ordinal)
        && text.Split('\n').All(line => line is "" or ['#', ..] || line.StartsWith($"{StemOf(path)}-", StringComparison.Ordinal));

    public void Add(string segment, TimeSpan length, bool followsGap)
    {
        entries.Enqueue(new Entry(segment, length.TotalSeconds, followsGap));
        longest = Math.Max(longest, Math.Round(length.TotalSeconds, MidpointRounding.AwayFromZero));
        if (isLive && entries.Count > Window)
        {
            // A segment outlives its line by one more, for players that have just read the playlist.
            Entry oldest = entries.Dequeue();
            if (expired is not null)
            {
                OutputFiles.TryDelete(expired);
            }

            expired = oldest.Path;
            firstNumber++;
            discontinuities += oldest.FollowsGap ? 1 : 0;
        }
    }

    /// <exception cref="OutputException">The disk refuses.</exception>
    public void Publish(bool isComplete)
    {
        StringBuilder text = new(Invariant($"""
            #EXTM3U
            #EXT-X-VERSION:6
            #EXT-X-TARGETDURATION:{longest}
            #EXT-X-MEDIA-SEQUENCE:{firstNumber}
            {(isLive ? $"#EXT-X-DISCONTINUITY-SEQUENCE:{discontinuities}" : "#EXT-X-PLAYLIST-TYPE:EVENT")}
            #EXT-X-INDEPENDENT-SEGMENTS

            """));
        foreach (Entry entry in entries)
        {
            text.Append(entry.FollowsGap ? "#EXT-X-DISCONTINUITY\n" : null)
                .Append(Invariant($"#EXTINF:{entry.Seconds:F6},\n{Path.GetFileName(entry.Path)}\n"));
        }

        OutputFiles.Publish(path, text.Append(isComplete ? "#EXT-X-ENDLIST\n" : null).ToString());
    }

    /// <summary>Players read a segment's name as a URL.</summary>
    private static string StemOf(string path) => string.Concat(
        Path.GetFileNameWithoutExtension(path).Select(letter => char.IsLetterOrDigit(letter) || letter == '-' ? letter : '_'));

    private sealed record Entry(string Path, double Seconds, bool FollowsGap);
}
