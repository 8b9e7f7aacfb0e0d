using Microsoft.Extensions.Logging;
using StreamConceal.Impairment;
using StreamConceal.Pipeline.Options;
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
    public static IMediaSource Open(StreamOptions options, TimeProvider time, ILogger logger, SideTrackQueue? sideTracks = null)
    {
        // Recorders name their MPEG-PS files .mp4, and phones their MP4 files anything.
        FeedKind content = options.Input == MediaSources.StandardInput ? FeedKind.Unknown : FileProbe.Peek(options.Input);
        if (content == FeedKind.Container || (content != FeedKind.MpegPs && VideoFileSource.Reads(options.Input)))
        {
            return new VideoFileSource(options.Input, logger);
        }

        InputSettings settings = new()
        {
            Latency = options.Latency ?? InputSettings.DefaultLatency,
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
            SideTracks = sideTracks,
            Intercept = options.Impair is { } model ? next => Impair(model, next, logger) : null,
        };
        if (options.Sources.Count > 0)
        {
            settings = settings with { AllowedSources = [.. options.Sources.Select(OptionValues.Network)] };
        }

        return MediaSources.Open(options.Input, settings, logger, time);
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
