using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Outputs.Audio;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>One frame on its way to the coded outputs, with the audio up to its end.</summary>
internal sealed class EncodingJob : IQueueSlot
{
    /// <summary>Empty if the job carries only audio.</summary>
    public VideoFrame Frame { get; } = new();

    /// <summary>The sender's own picture that is sent in the frame's turn; empty if the frame is to be encoded.</summary>
    public MediaPacket Original { get; } = new();

    public long Timestamp { get; set; }

    public long Duration { get; set; }

    /// <summary>Bits a second, which a bridge over damage should keep near; null for no such limit.</summary>
    public long? SenderBitRate { get; set; }

    public AudioTrack? AudioTrack { get; set; }

    public AudioBatch Audio { get; } = new();

    public void Clear()
    {
        Frame.Clear();
        Original.Clear();
        Audio.Clear();
    }

    public void Dispose()
    {
        Frame.Dispose();
        Original.Dispose();
        Audio.Dispose();
    }
}
