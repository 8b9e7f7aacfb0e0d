using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Audio;

/// <summary>
/// Splits the AAC of an MPEG-TS into frames (ISO 14496-3 §1.A.2). Each is timed from its own PES packet,
/// so a loss leaves a hole and never a shift.
/// </summary>
internal sealed class AdtsReader(AudioOutlet outlet, MediaClock clock)
{
    private const int HeaderLength = 7;
    private const int LongestFrame = 8191;

    private readonly byte[] buffer = new byte[2 * LongestFrame];
    private int length;
    private long? stamp;
    private int framesSinceStamp;
    private AudioFormat? format;
    private int formatBits;

    // A PES packet may begin inside a frame; its PTS is that of the first frame that starts in it.
    private long? nextStamp;
    private int nextStampAt;

    /// <summary>The format of the first frame that starts in these bytes.</summary>
    public static AudioFormat? FindFormat(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= HeaderLength && FrameLength(bytes) > 0 ? ReadFormat(FormatBits(bytes)) : null;

    /// <summary>How many bytes the whole frames at the start take.</summary>
    public static int WholeFrames(ReadOnlySpan<byte> bytes)
    {
        int at = 0;
        while (bytes.Length - at >= HeaderLength && FrameLength(bytes[at..]) is > 0 and var length && length <= bytes.Length - at)
        {
            at += length;
        }

        return at;
    }

    public void Stamp(long timestamp) => (nextStamp, nextStampAt) = (timestamp, length);

    public void Lose() => (length, stamp, nextStamp) = (0, null, null);

    /// <summary>Takes the payload of one transport packet.</summary>
    public void Append(ReadOnlySpan<byte> bytes, TimeSpan arrival)
    {
        if ((stamp ?? nextStamp) is null)
        {
            return;
        }

        bytes.CopyTo(buffer.AsSpan(length));
        length += bytes.Length;
        int at = 0;
        while (length - at >= HeaderLength && FrameLength(buffer.AsSpan(at)) is var frameLength && frameLength <= length - at)
        {
            if (frameLength > 0)
            {
                Send(buffer.AsSpan(at, frameLength), startsAfterNextStamp: at >= nextStampAt, arrival);
            }

            at += Math.Max(frameLength, 1);
        }

        buffer.AsSpan(at, length - at).CopyTo(buffer);
        (length, nextStampAt) = (length - at, Math.Max(0, nextStampAt - at));
    }

    /// <summary>Zero unless a header starts here.</summary>
    private static int FrameLength(ReadOnlySpan<byte> header) =>
        header[0] == 0xFF && (header[1] & 0xF6) == 0xF0
        && (((header[3] & 3) << 11) | (header[4] << 3) | (header[5] >> 5)) is var length and > HeaderLength + 2 ? length : 0;

    /// <summary>The object type, sample rate and channels, laid out as in an AudioSpecificConfig.</summary>
    private static int FormatBits(ReadOnlySpan<byte> header) =>
        (((header[2] >> 6) + 1) << 11) | (((header[2] >> 2) & 15) << 7) | ((header[2] & 1) << 5) | ((header[3] >> 6) << 3);

    private static AudioFormat? ReadFormat(int bits) =>
        AacConfiguration.Parse([(byte)(bits >> 8), (byte)bits], defaultChannels: 2);

    private void Send(ReadOnlySpan<byte> frame, bool startsAfterNextStamp, TimeSpan arrival)
    {
        if (nextStamp is not null && startsAfterNextStamp)
        {
            (stamp, nextStamp, framesSinceStamp) = (nextStamp, null, 0);
        }

        // A new format counts from its second frame on: a single odd header is a bit error.
        bool isConfirmed = FormatBits(frame) == formatBits || format is null;
        if (FormatBits(frame) != formatBits)
        {
            formatBits = FormatBits(frame);
            format = ReadFormat(formatBits);
        }

        if (format is not null && stamp is { } start && isConfirmed)
        {
            bool hasChecksum = (frame[1] & 1) == 0;
            outlet.Announce(format);
            long time = start + AacConfiguration.Ticks(format, framesSinceStamp);
            outlet.Send(frame[(hasChecksum ? HeaderLength + 2 : HeaderLength)..], clock.Project(time, arrival));
        }

        framesSinceStamp++;
    }
}
