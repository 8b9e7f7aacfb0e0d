using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>MPEG-TS or fragmented MP4 for someone who pulls the stream, such as an HTTP client.</summary>
internal sealed class SubscriberDestination(Stream client, string container, CancellationToken abort)
    : Destination(Name, container, NullLogger.Instance)
{
    public const string Name = "subscriber";

    /// <summary>Short fragments, since a player gets none of one until it is complete.</summary>
    private static readonly (string, string?)[] LiveMp4 =
        [("movflags", "empty_moov+default_base_moof+skip_trailer"), ("frag_duration", "100000")];

    private readonly string container = container;

    public override bool IsRemote => true;

    protected override void Open(StreamTracks tracks, MediaPacket keyframe, List<IMuxer> opened)
    {
        MuxerTarget target = new(container, string.Empty, Name)
        {
            Options = container == "mp4" ? LiveMp4 : ContainerOptions.For(container, isEndless: true),
            Write = Write,
        };
        opened.Add(new Muxer(target, tracks.Video, tracks.Audio, keyframe, abort));
    }

    /// <summary>Web servers allow only asynchronous writes; the output's own thread may wait for them.</summary>
    private void Write(ReadOnlyMemory<byte> bytes) => client.WriteAsync(bytes, abort).AsTask().GetAwaiter().GetResult();
}
