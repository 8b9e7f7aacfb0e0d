using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Options;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>A receiver of MPEG-TS over UDP or SRT, or an RTMP or RTSP server.</summary>
internal sealed class PushDestination(OutputTarget target, ILogger logger, CancellationToken abort)
    : Destination(target.Name, target.Container, logger)
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    public override bool IsRemote => true;

    public override bool Reconnects => true;

    protected override void Open(StreamTracks tracks, MediaPacket keyframe, List<Muxer> opened)
    {
        (string, string?)[] protocol = Locations.SchemeOf(target.Location) switch
        {
            "udp" => [("pkt_size", "1316")],
            "srt" => [("linger", "1")],
            "rtmp" => [("flvflags", "no_duration_filesize"), ("tcp_nodelay", "1")],
            _ => [("rtsp_transport", "tcp")],
        };
        MuxerTarget receiver = new(target.Container, target.Location, target.Name)
        {
            Options = [.. ContainerOptions.For(target.Container, isEndless: true), .. protocol],

            // An SRT listener waits for its caller as long as it takes, and SRT itself notices one that has gone.
            Timeout = target.Location.Contains("mode=listener", StringComparison.Ordinal) ? null : Timeout,
        };
        opened.Add(new Muxer(receiver, tracks.Video, tracks.Audio, keyframe, abort));
    }

    protected override bool StartsAnewAt(MediaPacket keyframe, bool audioChanged) => audioChanged;
}
