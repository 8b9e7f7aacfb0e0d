using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>A playlist with its segments beside it: a sliding window of a live feed, or the whole of a file.</summary>
internal sealed class HlsDestination(OutputTarget target, bool isLive, ILogger logger) : Destination(target.Name, "hls", logger)
{
    public override long? CutDueAt(long latestKeyframe) => latestKeyframe;

    protected override void Open(StreamTracks tracks, MediaPacket keyframe, List<Muxer> opened)
    {
        // FFmpeg replaces the playlist in one step only if it is named by a bare path.
        string playlist = Path.GetFullPath(target.Location);
        string folder = Path.GetDirectoryName(playlist)!.Replace("%", "%%", StringComparison.Ordinal);

        // Players read a segment's name as a URL.
        string stem = string.Concat(Path.GetFileNameWithoutExtension(playlist)
            .Select(letter => char.IsLetterOrDigit(letter) || letter == '-' ? letter : '_'));
        MuxerTarget files = new("hls", playlist, target.Name)
        {
            Options =
            [
                ("hls_time", "1"),
                ("hls_list_size", isLive ? "6" : "0"),
                ("hls_playlist_type", isLive ? null : "event"),
                ("hls_flags", isLive ? "independent_segments+temp_file+delete_segments" : "independent_segments+temp_file"),
                ("hls_segment_filename", Path.Combine(folder, $"{stem}-%d.ts")),

                // Numbers from the clock keep rising across restarts, so no segment is replaced and players carry on.
                ("hls_start_number_source", "epoch_us"),
            ],
        };
        opened.Add(new Muxer(files, tracks.Video, tracks.Audio, keyframe));
    }
}
