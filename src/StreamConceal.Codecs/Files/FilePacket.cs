namespace StreamConceal.Codecs.Files;

/// <summary>One coded picture or audio frame of a file. The bytes are valid until the next read.</summary>
internal readonly ref struct FilePacket
{
    /// <summary>A picture is in Annex B form, and a unit of it that is cut short has its F bit set.</summary>
    public ReadOnlySpan<byte> Data { get; init; }

    public bool IsAudio { get; init; }

    /// <summary>Presentation time in 90 kHz ticks since the start of the file; null in a bare bitstream.</summary>
    public long? Timestamp { get; init; }

    /// <summary>Decoding time on the same line; null if the file does not say.</summary>
    public long? DecodingTime { get; init; }
}
