using StreamConceal.Codecs.Muxing;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Outputs.Audio;

/// <summary>Takes one audio frame, timed in 90 kHz ticks.</summary>
internal delegate void AudioFrameHandler(ReadOnlySpan<byte> frame, long timestamp, long duration);

/// <summary>
/// Lays audio frames end to end, with silence in place of lost ones. Many players and containers count samples
/// and ignore timestamps, so a gap left open would pull the sound ahead of the picture for good.
/// </summary>
internal sealed class AudioCarrier(AudioFormat format, AudioFrameHandler next)
{
    /// <summary>A longer gap is an outage of the whole feed, and stays a jump in time.</summary>
    private const double MaxFilledGap = 10.0 * AccessUnit.ClockRate;

    /// <summary>The share of a frame by which timestamps may stray before anything is added or dropped.</summary>
    private const double Tolerance = 0.75;

    private readonly byte[] silence = AudioFrames.Silence(format);
    private double? end;

    public AudioTrack Track { get; } = format.Codec switch
    {
        AudioCodec.Aac => AudioTrack.Aac(format.SampleRate, format.Channels, format.Configuration.ToArray()),
        AudioCodec.Opus => AudioTrack.Opus(format.Channels),
        _ => AudioTrack.G711(format.Codec == AudioCodec.ALaw, format.SampleRate, format.Channels),
    };

    /// <summary>Whether containers can describe it. A header that they refuse would cost the picture too.</summary>
    public static bool CanCarry(AudioFormat format) =>
        format is { SampleRate: >= 4000 and <= 192_000, Channels: >= 1 and <= 8 } && format.Codec switch
        {
            AudioCodec.Aac => format.Configuration.Span is [var first, _, ..] && first >> 3 is (>= 1 and <= 5) or 29,
            _ => format.Channels <= 2,
        };

    /// <summary>Whether a source that announces this, as after reconnecting, merely goes on as before.</summary>
    public bool Continues(AudioFormat other) =>
        other with { Configuration = format.Configuration } == format
        && other.Configuration.Span.SequenceEqual(format.Configuration.Span);

    public void Push(ReadOnlySpan<byte> frame, long timestamp)
    {
        if (frame.IsEmpty)
        {
            return;
        }

        double gap = timestamp - (end ??= StartBefore(timestamp));
        double slack = Tolerance * TicksOf(frame);
        if (gap < -slack)
        {
            return;
        }

        if (gap > slack && (gap > MaxFilledGap || silence.Length == 0))
        {
            end = timestamp;
        }
        else if (gap > slack)
        {
            while (timestamp - end > TicksOf(silence) / 2)
            {
                Append(silence);
            }
        }

        Append(frame);
    }

    /// <summary>Audio that begins after the picture is led in by whole frames of silence from the start of the stream.</summary>
    private double StartBefore(long timestamp) =>
        timestamp is > 0 and < (long)MaxFilledGap && silence.Length > 0 ? timestamp % TicksOf(silence) : timestamp;

    private double TicksOf(ReadOnlySpan<byte> frame) => AudioFrames.SecondsOf(format, frame) * AccessUnit.ClockRate;

    private void Append(ReadOnlySpan<byte> frame)
    {
        double ticks = TicksOf(frame);
        next(frame, (long)Math.Round(end!.Value), (long)Math.Round(ticks));
        end += ticks;
    }
}
