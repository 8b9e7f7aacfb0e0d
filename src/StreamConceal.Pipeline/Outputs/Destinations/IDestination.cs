using StreamConceal.Codecs;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>Makes the destination of a client that comes and goes while a stream runs.</summary>
internal delegate IDestination Subscriber(Action requestKeyframe, CancellationToken leaving);

/// <summary>A place that takes coded frames. It opens at the first keyframe, and again after it was closed.</summary>
internal interface IDestination
{
    bool IsOpen { get; }

    /// <summary>Whether someone is watching at the other end, so that old frames are worthless.</summary>
    bool IsRemote { get; }

    /// <summary>Whether a failure is worth another try.</summary>
    bool Reconnects { get; }

    /// <summary>The name that its one file got, which may differ from the one asked for.</summary>
    string? FileName => null;

    /// <summary>From when on it waits for a keyframe to cut at; null if it never cuts.</summary>
    long? CutDueAt(long latestKeyframe);

    /// <summary>Writes a packet, which must be a keyframe unless the destination is open.</summary>
    void Write(MediaPacket packet, StreamTracks tracks);

    /// <summary>Completes what is open.</summary>
    void Finish();

    /// <summary>Closes what is open without completing it.</summary>
    void Abandon();

    /// <summary>Lets go of what it keeps from one opening to the next.</summary>
    void Release()
    {
    }
}
