using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>A receiver of MPEG-TS over UDP, RTP or SRT, or an RTMP or RTSP server.</summary>
internal sealed class PushDestination(OutputTarget target, ILogger logger, CancellationToken abort)
    : Destination(target.Name, target.Container, logger)
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    private TsPacketizer? rtp;

    public override bool IsRemote => true;

    public override bool Reconnects => true;

    protected override void Open(StreamTracks tracks, MediaPacket keyframe, List<IMuxer> opened)
    {
        if (Locations.SchemeOf(target.Location) == "rtp")
        {
            OpenRtp(tracks, keyframe, opened);
            return;
        }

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
        opened.Add(OpenMuxer(receiver, tracks, keyframe, abort));
    }

    protected override bool StartsAnewAt(MediaPacket keyframe, bool audioChanged) => audioChanged;

    protected override void BeforeVideo(MediaPacket frame) => rtp?.Timestamp = (uint)frame.DecodingTime;

    private void OpenRtp(StreamTracks tracks, MediaPacket keyframe, List<IMuxer> opened)
    {
        Muxer socket =
            new(new("mpegts", target.Location[..^OutputTarget.MpegTsInRtp.Length], target.Name), null, null, keyframe, abort);
        opened.Add(socket);
        rtp ??= new TsPacketizer();
        MuxerTarget stream = new("mpegts", string.Empty, target.Name)
        {
            Options = ContainerOptions.For("mpegts", isEndless: true),
            Write = bytes =>
            {
                for (ReadOnlySpan<byte> rest = bytes.Span; !rest.IsEmpty;)
                {
                    socket.WriteBytes(rtp.Take(ref rest));
                }
            },
        };

        // It must be finished before its socket.
        opened.Insert(0, OpenMuxer(stream, tracks, keyframe, abort));
    }
}
