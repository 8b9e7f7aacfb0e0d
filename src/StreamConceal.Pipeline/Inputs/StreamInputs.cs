using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Impairment;
using StreamConceal.Impairment.Settings;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Srtp;

namespace StreamConceal.Pipeline.Inputs;

/// <summary>Opens the input that a stream's options name.</summary>
internal static partial class StreamInputs
{
    private static readonly TimeSpan DefaultMinLatency = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan DefaultMaxLatency = TimeSpan.FromMilliseconds(500);

    public static IMediaSource Open(StreamOptions options, TimeProvider time, ILogger logger, SideTrackQueue? sideTracks = null)
    {
        // Recorders name their MPEG-PS files .mp4, and phones their MP4 files anything.
        FeedKind content = options.Input == MediaSources.StandardInput ? FeedKind.Unknown : FileProbe.Peek(options.Input);
        IMediaSource source = content == FeedKind.Container
            || (content != FeedKind.MpegPs && VideoFileSource.Reads(options.Input))
            ? new VideoFileSource(options.Input, logger)
            : MediaSources.Open(options.Input, SettingsFor(options, logger) with { SideTracks = sideTracks }, logger, time);
        if ((options.Fec || options.SecondPath is not null) && source is not (UdpSource or CaptureSource))
        {
            source.Dispose();
            throw new InputException($"{(options.Fec ? "--fec" : "--second-path")} needs rtp://, an SDP or a capture as input");
        }

        return source;
    }

    /// <summary>It comes from the same camera, over the same link. What it logs would be taken for the main stream's.</summary>
    public static IMediaSource OpenSubstream(StreamOptions options, TimeProvider time)
    {
        StreamOptions second = new()
        {
            Input = options.Substream!,
            Latency = options.Latency,
            RepairWindow = options.RepairWindow,
            Interface = options.Interface,
            RtspTransport = options.RtspTransport,
            TlsCa = options.TlsCa,
            TlsFingerprint = options.TlsFingerprint,
        };
        options.Sources.ToList().ForEach(second.Sources.Add);
        return Open(second, time, NullLogger.Instance);
    }

    private static InputSettings SettingsFor(StreamOptions options, ILogger logger)
    {
        InputSettings settings = new()
        {
            Latency = options.Latency is { Ticks: >= 0 } latency ? latency : InputSettings.DefaultLatency,
            LatencyBounds = options.Latency == StreamOptions.AutomaticLatency ? LatencyBounds(options) : null,
            OpensFecPorts = options.Fec,
            SecondPath = options.SecondPath,
            RepairWindow = options.RepairWindow,
            IdleTimeout = options.IdleTimeout,
            Stream = options.Stream,
            SdpFile = options.Sdp,
            MulticastInterface = options.Interface,
            RtspTransport = options.RtspTransport,
            FeedbackPort = options.FeedbackPort,
            SrtpKey = options.SrtpKey is { } key ? SrtpKey.Parse(key) : null,
            Trust = new TlsTrust
            {
                Authorities = options.TlsCa is { } path ? TlsTrust.ReadAuthorities(path) : null,
                Fingerprint = options.TlsFingerprint is { } pin ? TlsTrust.ParseFingerprint(pin) : null,
            },
            Intercept = options.Impair is { } model ? next => Impair(model, next, logger) : null,
        };
        if (options.Sources.Count > 0)
        {
            settings = settings with { AllowedSources = [.. options.Sources.Select(OptionValues.Network)] };
        }

        return settings;
    }

    /// <summary>A default gives way to a bound that the user has set.</summary>
    private static (TimeSpan, TimeSpan) LatencyBounds(StreamOptions options)
    {
        (TimeSpan least, TimeSpan most) = (options.MinLatency ?? DefaultMinLatency, options.MaxLatency ?? DefaultMaxLatency);
        return least <= most ? (least, most) : options.MinLatency is null ? (most, most) : (least, least);
    }

    private static Impairer Impair(string model, IDatagramSink next, ILogger logger)
    {
        Impairer impairer = new(ImpairmentSettings.Parse(model), next);
        LogImpairment(logger, model, impairer.Seed);
        return impairer;
    }

    [LoggerMessage(LogLevel.Information, "Impairing the input: {Model} (seed {Seed})")]
    private static partial void LogImpairment(ILogger logger, string model, ulong seed);
}
