using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Muxing;

/// <summary>Where a muxer writes, and how.</summary>
/// <param name="Container">FFmpeg's name for the muxer.</param>
/// <param name="Url">The address, as FFmpeg spells it.</param>
/// <param name="Name">What errors call it. It holds no password.</param>
internal sealed record MuxerTarget(string Container, string Url, string Name)
{
    /// <summary>Options of the muxer and the protocol.</summary>
    public IReadOnlyList<(string Name, string? Value)> Options { get; init; } = [];

    /// <summary>Takes the bytes in place of <see cref="Url"/>.</summary>
    public Action<ReadOnlyMemory<byte>>? Write { get; init; }

    /// <summary>Moves the place at which <see cref="Write"/> goes on; null if it cannot.</summary>
    public Func<long, SeekOrigin, long>? Seek { get; init; }

    /// <summary>How long connecting or one write may take; null for no limit.</summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>The container that a file name stands for, or null.</summary>
    public static string? ContainerOf(string path) => Path.GetExtension(path).ToUpperInvariant() switch
    {
        ".MP4" => "mp4",
        ".MOV" => "mov",
        ".MKV" => "matroska",
        ".TS" => "mpegts",
        ".FLV" => "flv",
        ".M3U8" => "hls",
        ".264" or ".H264" => "h264",
        ".265" or ".H265" or ".HEVC" => "hevc",
        _ => null,
    };

    /// <summary>A stream that the caller owns. The message of an <see cref="IOException"/> from it is passed on.</summary>
    public static MuxerTarget ForStream(string container, Stream stream, string name) =>
        new(container, string.Empty,
            name)
        { Write = bytes => stream.Write(bytes.Span), Seek = stream.CanSeek ? stream.Seek : null };

    /// <summary>A file in the container that its name stands for. The prefix keeps a colon from naming a protocol.</summary>
    public static MuxerTarget ForFile(string path) =>
        new(ContainerOf(path) ?? throw new CodecException($"cannot write {path}: unknown kind of file"), $"file:{path}", path);
}
