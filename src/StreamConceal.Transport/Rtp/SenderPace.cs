namespace StreamConceal.Transport.Rtp;

/// <summary>
/// Learns how closely the packets of a picture follow each other. The loss of its last one shows only when the next
/// picture begins, and this tells how long that packet has been overdue by then.
/// </summary>
internal sealed class SenderPace
{
    /// <summary>So many pictures in a row must end with the marker bit, and show their pace meanwhile.</summary>
    private const int PicturesToTrust = 16;

    /// <summary>A pause is remembered for one to two times as many pictures.</summary>
    private const int PicturesInAPeriod = 128;

    private RtpHeader? latest;
    private TimeSpan latestArrival;
    private (TimeSpan Now, TimeSpan Before) longestPause;
    private int picturesInPeriod;
    private int picturesMarked;

    /// <summary>Takes the packets in sequence order.</summary>
    public void Note(in RtpHeader header, TimeSpan arrival, bool followsLoss)
    {
        if (latest is { } before && !followsLoss)
        {
            if (header.Timestamp != before.Timestamp)
            {
                EndPicture(before.Marker);
            }
            else if (arrival - latestArrival > longestPause.Now)
            {
                longestPause.Now = arrival - latestArrival;
            }
        }

        (latest, latestArrival) = (header, arrival);
    }

    /// <summary>When the one packet between the latest and <paramref name="following"/> was due, if it ends a picture.</summary>
    public TimeSpan? EndWasDue(in RtpHeader following) =>
        picturesMarked == PicturesToTrust && latest is { Marker: false } before && before.Timestamp != following.Timestamp
            ? latestArrival + (longestPause.Now > longestPause.Before ? longestPause.Now : longestPause.Before)
            : null;

    private void EndPicture(bool isMarked)
    {
        picturesMarked = isMarked ? Math.Min(picturesMarked + 1, PicturesToTrust) : 0;
        if (++picturesInPeriod == PicturesInAPeriod)
        {
            (picturesInPeriod, longestPause) = (0, (TimeSpan.Zero, longestPause.Now));
        }
    }
}
