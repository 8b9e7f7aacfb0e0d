using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>Fragmented MP4 for a browser. G.711, which most cameras send and MP4 cannot hold, becomes AAC.</summary>
internal sealed class BrowserDestination(Stream client, CancellationToken abort) : IDestination
{
    private readonly SubscriberDestination mp4 = new(client, "mp4", abort);
    private StreamTracks? original;
    private StreamTracks? converted;
    private G711ToAac? converter;

    public bool IsOpen => mp4.IsOpen;

    public bool IsRemote => true;

    public bool Reconnects => false;

    public long? CutDueAt(long latestKeyframe) => null;

    public void Write(MediaPacket packet, StreamTracks tracks)
    {
        if (original is null)
        {
            converter = tracks.Audio is { IsG711: true } audio ? G711ToAac.For(audio, aac => mp4.Write(aac, converted!)) : null;
            (original, converted) = (tracks, tracks with { Audio = converter?.Track ?? tracks.Audio });
        }

        if (!packet.IsAudio || converter is null)
        {
            mp4.Write(packet, packet.IsAudio ? tracks : converted!);
        }
        else if (ReferenceEquals(tracks.Audio, original.Audio))
        {
            converter.Convert(packet);
        }
    }

    public void Finish() => mp4.Finish();

    public void Abandon()
    {
        mp4.Abandon();
        converter?.Dispose();
        converter = null;
    }
}
