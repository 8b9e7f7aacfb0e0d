using FFmpeg.AutoGen;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>Hands the frames to an RTSP server as they are, and gets its newcomers a keyframe.</summary>
/// <param name="sink">The server's stream, here or in another process.</param>
/// <param name="requestKeyframe">Asks the encoder for one.</param>
/// <param name="owned">Is disposed when the stream ends.</param>
internal sealed class RelayDestination(ICodedSink sink, Action requestKeyframe, IDisposable? owned = null) : IDestination
{
    private StreamTracks? announced;
    private bool isKeyframeAwaited;

    public bool IsOpen => announced is not null;

    public bool IsRemote => true;

    public bool Reconnects => false;

    public long? CutDueAt(long latestKeyframe) => isKeyframeAwaited ? latestKeyframe : null;

    public void Write(MediaPacket packet, StreamTracks tracks)
    {
        if (packet.SidePid is not null)
        {
            return;
        }

        CodedKind kind = packet.IsAudio ? CodedKind.Audio : packet.IsKeyframe ? CodedKind.Keyframe : CodedKind.Picture;
        bool isAsked = sink.TakeKeyframeRequest();
        if (isAsked)
        {
            requestKeyframe();
        }

        isKeyframeAwaited = isAsked || (isKeyframeAwaited && kind != CodedKind.Keyframe);
        if (kind == CodedKind.Keyframe && !ReferenceEquals(tracks, announced))
        {
            announced = tracks;
            sink.OnFormat(new ServedFormat(tracks.Video.IsH265 ? VideoCodec.H265 : VideoCodec.H264, FormatOf(tracks.Audio)));
        }

        if (kind != CodedKind.Audio || ReferenceEquals(tracks.Audio, announced?.Audio))
        {
            sink.OnFrame(kind, packet.Data, packet.Timestamp);
        }
    }

    public void Finish() => Abandon();

    public void Abandon() => Interlocked.Exchange(ref owned, null)?.Dispose();

    private static AudioFormat? FormatOf(AudioTrack? track) => track is null ? null : new(
        track.Codec switch
        {
            AVCodecID.AV_CODEC_ID_AAC => AudioCodec.Aac,
            AVCodecID.AV_CODEC_ID_OPUS => AudioCodec.Opus,
            AVCodecID.AV_CODEC_ID_PCM_ALAW => AudioCodec.ALaw,
            _ => AudioCodec.MuLaw,
        },
        track.SampleRate,
        track.Channels,
        track.Configuration);
}
