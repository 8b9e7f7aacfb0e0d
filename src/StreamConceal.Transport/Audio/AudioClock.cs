using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Audio;

/// <summary>
/// Puts RTP audio on the video's line. Sender reports tie the two to one wall clock (RFC 3550 §6.4.1);
/// until both have come, or if they make no sense, what arrives together plays together.
/// </summary>
internal sealed class AudioClock(int clockRate, MediaClock video, SenderReports reports)
{
    /// <summary>A correction makes a click, so smaller errors stay.</summary>
    private const long Tolerance = AccessUnit.ClockRate / 100;

    /// <summary>No sender lets its tracks run further apart than this.</summary>
    private const long WidestSkew = 3 * AccessUnit.ClockRate;

    private uint previous;
    private long samples;
    private long? offset;
    private int epoch;

    public long? Place(in RtpHeader header, TimeSpan arrival)
    {
        samples += (int)(header.Timestamp - previous);
        previous = header.Timestamp;
        if (video.ProjectArrival(arrival) is not { } byArrival)
        {
            return null;
        }

        long own = ToTicks(samples);
        long? current = epoch == video.Epoch ? own + offset : null;
        (long target, long tolerance) = ByReports(header, arrival) is { } reported && Math.Abs(reported - byArrival) < WidestSkew
            ? (reported, Tolerance)
            : (byArrival, WidestSkew);
        if (current is null || Math.Abs(current.Value - target) > tolerance)
        {
            (offset, epoch) = (target - own, video.Epoch);
        }

        return own + offset;
    }

    private long? ByReports(in RtpHeader header, TimeSpan arrival)
    {
        // A sender without a clock reports zero (RFC 3550 §6.4.1).
        if (reports.Of(header.Ssrc, isAudio: true) is not { NtpTime: not 0 } sound
            || reports.OfVideo is not { NtpTime: not 0 } picture)
        {
            return null;
        }

        long betweenReports = (long)((long)(sound.NtpTime - picture.NtpTime) / (double)(1L << 32) * AccessUnit.ClockRate);
        return video.Project(picture.Timestamp + betweenReports + ToTicks((int)(header.Timestamp - sound.Timestamp)), arrival);
    }

    private long ToTicks(long count) => count * AccessUnit.ClockRate / clockRate;
}
