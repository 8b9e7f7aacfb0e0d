namespace StreamConceal.Transport.Media;

/// <summary>Takes what a source receives. Calls never overlap, and spans are valid only during the call.</summary>
internal interface IMediaSink
{
    /// <summary>One coded picture, in decoding order.</summary>
    void OnVideo(in AccessUnit unit);

    /// <summary>
    /// Late packets have changed what was handed on. Just before the next new picture, and at the end, every unit from
    /// the first changed one to the newest comes again, as it would have been had the packets come in time.
    /// </summary>
    void OnRevisedVideo(in AccessUnit unit)
    {
    }

    /// <summary>
    /// No further picture is ready at this instant. The end of a wait at a gap releases several in a row,
    /// and the later ones help to conceal the first at no cost in delay.
    /// </summary>
    void OnCaughtUp();

    /// <summary>Announces audio, before the first picture wherever the input declares its tracks.</summary>
    void OnAudioFormat(AudioFormat format);

    /// <summary>One coded audio frame, timed on the same line and clock as <see cref="AccessUnitInfo.Timestamp"/>.</summary>
    void OnAudio(ReadOnlySpan<byte> frame, long timestamp);
}
