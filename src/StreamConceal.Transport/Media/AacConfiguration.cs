using System.Buffers.Binary;

namespace StreamConceal.Transport.Media;

/// <summary>Reads and makes AAC's AudioSpecificConfig (ISO 14496-3 §1.6.2.1).</summary>
internal static class AacConfiguration
{
    public const int SamplesPerFrame = 1024;

    /// <summary>Table 1.18.</summary>
    public static ReadOnlySpan<int> SampleRates =>
        [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];

    /// <summary>Null if it is too short, or has a sample rate outside the table.</summary>
    public static AudioFormat? Parse(byte[] configuration, int defaultChannels)
    {
        if (configuration.Length < 2)
        {
            return null;
        }

        int bits = BinaryPrimitives.ReadUInt16BigEndian(configuration);
        (int objectType, int rateIndex, int layout) = (bits >> 11, (bits >> 7) & 15, (bits >> 3) & 15);
        int channels = layout switch { 0 => defaultChannels, 7 => 8, _ => layout };
        return objectType is 0 or 31 || rateIndex >= SampleRates.Length || channels is < 1 or > 8
            ? null
            : new AudioFormat(AudioCodec.Aac, SampleRates[rateIndex], channels, configuration);
    }

    /// <summary>The length of one frame on the 90 kHz line.</summary>
    public static long Ticks(AudioFormat format, long frames) =>
        frames * SamplesPerFrame * AccessUnit.ClockRate / format.SampleRate;
}
