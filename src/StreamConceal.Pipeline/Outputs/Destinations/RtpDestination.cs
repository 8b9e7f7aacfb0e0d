using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>Plain RTP: video to the port that was named and audio two above it, each with RTCP on the next.</summary>
internal sealed partial class RtpDestination(OutputTarget target, string? sdpPath, ILogger logger, CancellationToken abort)
    : Destination(target.Name, target.Container, logger)
{
    private const string SessionName = "s=StreamConceal";

    private readonly ILogger logger = logger;

    public override bool IsRemote => true;

    public override bool Reconnects => true;

    /// <summary>Whether a text is the SDP of an earlier run. Version 0.1 gave it no name, so there the port must tell.</summary>
    public static bool IsEarlierSdp(OutputTarget target, string text) =>
        target.Kind == OutputKind.Rtp && text.StartsWith("v=0", StringComparison.Ordinal)
        && (text.Contains(SessionName, StringComparison.Ordinal)
            || (text.Contains("a=tool:libavformat", StringComparison.Ordinal)
                && text.Contains($"m=video {new Uri(target.Location).Port} ", StringComparison.Ordinal)));

    protected override void Open(StreamTracks tracks, MediaPacket keyframe, List<IMuxer> opened)
    {
        // This size passes tunnels and IPv6 without fragments.
        MuxerTarget video = new("rtp", target.Location, target.Name) { Options = [("pkt_size", "1200")] };
        opened.Add(new Muxer(video, tracks.Video, null, keyframe, abort));
        Uri url = new(target.Location);
        if (tracks.Audio is not null)
        {
            // Without a delay to fill, FFmpeg sends each AAC frame in a packet of its own.
            MuxerTarget audio =
                video with { Url = $"rtp://{url.Host}:{url.Port + 2}{url.Query}", Options = [("max_delay", "0")] };
            opened.Add(new Muxer(audio, null, tracks.Audio, keyframe, abort));
        }

        Publish(Muxer.DescribeRtp([.. opened.Cast<Muxer>()]).Replace("s=No Name", SessionName, StringComparison.Ordinal));
    }

    [LoggerMessage(LogLevel.Information, "A receiver of {Output} needs this SDP, which --output-sdp writes to a file:\n{Sdp:l}")]
    private static partial void LogSdp(ILogger logger, string output, string sdp);

    private void Publish(string sdp)
    {
        if (sdpPath is null)
        {
            string text = sdp.ReplaceLineEndings("\n").TrimEnd();
            LogSdp(logger, target.Name, text);
            return;
        }

        OutputFiles.Publish(sdpPath, sdp);
    }
}
