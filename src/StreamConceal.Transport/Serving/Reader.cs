namespace StreamConceal.Transport.Serving;

/// <summary>
/// Decides what one reader gets. It starts at a keyframe, and after falling behind it skips to one, so all that it gets
/// decodes cleanly.
/// </summary>
internal sealed class Reader(IReaderLink link) : IDisposable
{
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(5);

    private readonly ITrackRoute?[] routes = new ITrackRoute?[2];
    private readonly TimeSpan[] reportDue = new TimeSpan[2];
    private volatile Progress progress;

    private enum Progress
    {
        Idle,
        Joining,
        Playing,
        Behind,
    }

    /// <summary>What it was told of the stream.</summary>
    public ServedFormat? Format { get; set; }

    public bool IsPlaying => progress != Progress.Idle;

    public bool HasTracks => Array.Exists(routes, route => route is not null);

    /// <summary>Only while it is not playing.</summary>
    public void SetUp(int track, ITrackRoute route) => Interlocked.Exchange(ref routes[track], route)?.Dispose();

    public void Play() => progress = IsPlaying ? progress : Progress.Joining;

    /// <summary>Whether a track's route has seen the reader alive since the last call.</summary>
    public bool TakeSignOfLife() => IsPlaying && routes.Aggregate(false, (any, route) => route?.TakeSignOfLife() == true || any);

    /// <summary>False if the reader misses a picture by being slow.</summary>
    public bool Deliver(ServedFormat format, CodedKind kind, TrackPackets track, TimeSpan now)
    {
        if (!IsPlaying)
        {
            return true;
        }

        if (!ReferenceEquals(format, Format) && !format.Continues(Format!))
        {
            link.Close("the stream's codec or audio has changed");
            return true;
        }

        int index = kind == CodedKind.Audio ? ServedFormat.AudioTrack : ServedFormat.VideoTrack;
        progress = routes[index]?.IsCongested == true
            ? Progress.Behind
            : kind == CodedKind.Keyframe ? Progress.Playing : progress;
        if (progress == Progress.Playing && routes[index] is { } route)
        {
            if (now >= reportDue[index])
            {
                reportDue[index] = now + ReportInterval;
                route.Send(track.Report(), isRtcp: true);
            }

            route.Send(track.Packets, isRtcp: false);
        }

        return progress != Progress.Behind || kind == CodedKind.Audio;
    }

    public void End(TrackPackets[] tracks)
    {
        for (int index = 0; index < routes.Length && progress == Progress.Playing; index++)
        {
            routes[index]?.Send(tracks[index].Report(isGoodbye: true), isRtcp: true);
        }

        progress = Progress.Idle;
        link.Close("the stream has ended");
    }

    public void Dispose() => Array.ForEach(routes, route => route?.Dispose());
}
