using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>MPEG-TS for someone who pulls the stream, such as an HTTP client.</summary>
internal sealed class SubscriberDestination(Stream client, CancellationToken abort)
    : Destination(Name, "mpegts", NullLogger.Instance)
{
    public const string Name = "subscriber";

    public override bool IsRemote => true;

    protected override void Open(StreamTracks tracks, MediaPacket keyframe, List<Muxer> opened)
    {
        MuxerTarget target = new("mpegts", string.Empty, Name)
        {
            Options = ContainerOptions.For("mpegts", isEndless: true),
            Write = Write,
        };
        opened.Add(new Muxer(target, tracks.Video, tracks.Audio, keyframe, abort));
    }

    /// <summary>Web servers allow only asynchronous writes; the output's own thread may wait for them.</summary>
    private void Write(ReadOnlyMemory<byte> bytes) => client.WriteAsync(bytes, abort).AsTask().GetAwaiter().GetResult();
}
