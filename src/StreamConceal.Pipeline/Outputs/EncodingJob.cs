using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Outputs.Audio;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>One frame on its way to the coded outputs, with the audio up to its end.</summary>
internal sealed class EncodingJob : IQueueSlot
{
    /// <summary>Empty if the job carries only audio.</summary>
    public VideoFrame Frame { get; } = new();

    /// <summary>The sender's own bitstream for the frame; empty if it is to be encoded.</summary>
    public MediaPacket Original { get; } = new();

    public long Timestamp { get; set; }

    public long Duration { get; set; }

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
