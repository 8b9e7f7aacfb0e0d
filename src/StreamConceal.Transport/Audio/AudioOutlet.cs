using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Audio;

/// <summary>The last step of all audio: each format is announced once, and time only rises.</summary>
internal sealed class AudioOutlet(IMediaSink sink)
{
    private long last = -1;

    public AudioFormat? Format { get; private set; }

    public void Announce(AudioFormat format)
    {
        if (Format is null || !Format.Configuration.Span.SequenceEqual(format.Configuration.Span)
            || (Format.Codec, Format.SampleRate, Format.Channels) != (format.Codec, format.SampleRate, format.Channels))
        {
            Format = format;
            sink.OnAudioFormat(format);
        }
    }

    /// <summary>A frame without a place, or from before the first picture, is dropped.</summary>
    public void Send(ReadOnlySpan<byte> frame, long? timestamp)
    {
        if (timestamp > last && !frame.IsEmpty)
        {
            last = timestamp.Value;
            sink.OnAudio(frame, last);
        }
    }
}
