using Microsoft.Extensions.Logging;
using StreamConceal.Codecs.Files;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Inputs;

/// <summary>An MP4 or Matroska file, perhaps damaged. It has no counters, so the decoder finds the damage.</summary>
internal sealed partial class VideoFileSource(string path, ILogger logger) : IMediaSource
{
    private readonly CodedFileReader reader = CodedFileReader.Open(path);
    private readonly MediaClock clock = MediaClock.ForContainer();
    private long? firstTimestamp;
    private long index;
    private double progress;

    public bool IsLive => false;

    public double? Progress => progress;

    public ReceptionCounters Counters { get; } = new();

    public TimeSpan Now { get; private set; }

    public (int Width, int Height)? PictureSize => reader.IsH265 ? null : reader.Size;

    public static bool Reads(string path) =>
        Locations.SchemeOf(path) is null
        && Path.GetExtension(path).ToUpperInvariant() is ".MP4" or ".M4V" or ".MOV" or ".MKV" or ".FLV" or ".AVI";

    public void Run(IMediaSink sink, CancellationToken cancellation)
    {
        bool hasAudio = AnnounceAudio(sink);
        while (!cancellation.IsCancellationRequested && reader.Read(out FilePacket packet))
        {
            progress = reader.Progress;
            Counters.PacketsReceived++;
            Counters.BytesReceived += packet.Data.Length;
            if (!packet.IsAudio)
            {
                Now = packet.DecodingTime is { } decodedAt ? MediaTime.ToTimeSpan(decodedAt) : Now;
                AccessUnitInfo info = new()
                {
                    Codec = reader.IsH265 ? VideoCodec.H265 : VideoCodec.H264,
                    Timestamp = Place(packet.Timestamp),
                    ArrivedAt = Now,
                    LossIsInvisible = true,
                };
                sink.OnVideo(new AccessUnit(packet.Data, info with { Index = index, RevisableFrom = ++index }));
            }
            else if (hasAudio && packet.Timestamp is { } timestamp)
            {
                sink.OnAudio(packet.Data, timestamp);
            }
        }

        if (reader.Damage is { } damage)
        {
            LogDamage(logger, damage);
        }
    }

    public void Dispose() => reader.Dispose();

    [LoggerMessage(LogLevel.Warning, "{Damage}")]
    private static partial void LogDamage(ILogger logger, string damage);

    [LoggerMessage(LogLevel.Warning, "Leaving the {Codec} audio out: only AAC, Opus and G.711 are carried")]
    private static partial void LogForeignAudio(ILogger logger, string codec);

    /// <summary>The first picture keeps its own time, and so its place beside the audio.</summary>
    private long? Place(long? timestamp) =>
        timestamp is { } raw ? (firstTimestamp ??= raw) + clock.Place(raw, TimeSpan.Zero, picturesLost: 0) : null;

    private bool AnnounceAudio(IMediaSink sink)
    {
        AudioCodec? codec = reader.Audio?.Codec switch
        {
            "aac" => AudioCodec.Aac,
            "opus" => AudioCodec.Opus,
            "pcm_mulaw" => AudioCodec.MuLaw,
            "pcm_alaw" => AudioCodec.ALaw,
            _ => null,
        };
        if (reader.Audio is { } audio && codec is { } known)
        {
            sink.OnAudioFormat(
                new(known, audio.SampleRate, audio.Channels, known == AudioCodec.Aac ? audio.Configuration : default));
        }
        else if (reader.Audio is { } foreign)
        {
            LogForeignAudio(logger, foreign.Codec);
        }

        return codec is not null;
    }
}
