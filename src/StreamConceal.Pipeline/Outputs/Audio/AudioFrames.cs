using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Outputs.Audio;

/// <summary>
/// The little that must be known of coded audio to keep it in step: how long a frame lasts, and how to be silent.
/// </summary>
internal static class AudioFrames
{
    /// <summary>The length of a frame, which is not empty, in seconds.</summary>
    public static double SecondsOf(AudioFormat format, ReadOnlySpan<byte> frame) => format.Codec switch
    {
        AudioCodec.Aac => (double)AacConfiguration.SamplesPerFrame / AacCore(format).Rate,
        AudioCodec.Opus => OpusMilliseconds(frame) / 1000,
        _ => (double)frame.Length / format.Channels / format.SampleRate,
    };

    /// <summary>A short frame of silence; empty where we cannot make one, as for surround AAC.</summary>
    public static byte[] Silence(AudioFormat format) => format.Codec switch
    {
        // One element (single channel, or a pair without a common window) with no scale factor bands, then ID_END.
        AudioCodec.Aac => AacCore(format).Channels switch
        {
            1 => [0x00, 0x00, 0x00, 0x07],
            2 => [0x20, 0x00, 0x00, 0x00, 0x00, 0x00, 0x0E],
            _ => [],
        },

        // 10 ms of full-band CELT with its silence flag set (RFC 6716 §3.1, §4.3).
        AudioCodec.Opus => [(byte)((30 << 3) | (format.Channels > 1 ? 4 : 0)), 0xFF, 0xFE],
        _ => [.. Enumerable.Repeat(
            format.Codec == AudioCodec.ALaw ? (byte)0xD5 : (byte)0xFF, Math.Max(1, format.SampleRate / 100) * format.Channels)],
    };

    /// <summary>With SBR or parametric stereo, frames follow the core coder, which the AudioSpecificConfig names first.</summary>
    private static (int Rate, int Channels) AacCore(AudioFormat format) =>
        format.Configuration.Span is [var first, var second, ..] && (((first & 7) << 1) | (second >> 7)) is var index
        && index < AacConfiguration.SampleRates.Length
            ? (AacConfiguration.SampleRates[index], (second >> 3) & 0xF)
            : (format.SampleRate, format.Channels);

    /// <summary>RFC 6716 §3.1: the first byte gives the length of a frame and how many the packet holds.</summary>
    private static double OpusMilliseconds(ReadOnlySpan<byte> packet)
    {
        int configuration = packet[0] >> 3;
        double each = configuration switch
        {
            < 12 => Math.Max(10, (configuration & 3) * 20),
            < 16 => 10 << (configuration & 1),
            _ => 2.5 * (1 << (configuration & 3)),
        };
        return each * (packet[0] & 3) switch
        {
            0 => 1,
            1 or 2 => 2,
            _ => packet.Length > 1 ? Math.Max(1, packet[1] & 0x3F) : 1,
        };
    }
}
