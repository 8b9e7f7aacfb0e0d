namespace StreamConceal.Transport.Serving;

internal enum CodedKind : byte
{
    /// <summary>A picture at which a reader can start, with its parameter sets.</summary>
    Keyframe,
    Picture,
    Audio,
}

/// <summary>
/// Takes a repaired stream as coded frames, in the order of sending. One thread calls it, and it never waits long.
/// </summary>
internal interface ICodedSink
{
    /// <summary>Whether someone has begun to wait for a keyframe since the last call.</summary>
    bool TakeKeyframeRequest();

    /// <summary>Comes just before a keyframe: the first, and any at which the format changes.</summary>
    void OnFormat(ServedFormat format);

    /// <summary>Video is in Annex B form. The presentation time is in 90 kHz ticks, for audio too.</summary>
    void OnFrame(CodedKind kind, ReadOnlySpan<byte> data, long timestamp);
}
