using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Pipeline.Embedding;
using StreamConceal.Pipeline.Session;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport;

namespace StreamConceal.Pipeline;

/// <summary>
/// Runs the pipeline of <c>streamconceal repair</c> in your process. One instance serves any number of streams.
/// </summary>
public sealed class FeedRepairer
{
    private readonly ILogger logger;
    private readonly TimeProvider time;

    /// <summary>Makes a repairer that logs nothing and uses the system's clock, unless it is given others.</summary>
    public FeedRepairer(ILoggerFactory? loggers = null, TimeProvider? time = null)
    {
        this.time = time ?? TimeProvider.System;
        logger = (loggers ?? NullLoggerFactory.Instance).CreateLogger("StreamConceal");
        FFmpegLog.Logger ??= loggers?.CreateLogger("FFmpeg");
    }

    /// <summary>
    /// Repairs a stream into its outputs, until it ends or the token stops it. The files are completed either way.
    /// </summary>
    /// <exception cref="OptionsValidationException">The options are wrong; it lists every fault.</exception>
    /// <exception cref="IOException">The input cannot be used, an output failed, or FFmpeg's libraries are missing.</exception>
    public async Task RunAsync(StreamOptions options, CancellationToken cancellationToken = default)
    {
        Validate(options);
        StreamSession session = new(options, logger, time) { EndsWithoutOutputs = true };
        await RunAsync(session, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Repairs a stream into its outputs, if it has any, and yields each frame in display order. A file waits for a slow
    /// reader; a live feed skips frames. Leaving the loop or cancelling stops the stream and completes its files.
    /// </summary>
    /// <exception cref="OptionsValidationException">The options are wrong; it lists every fault.</exception>
    /// <exception cref="IOException">The input cannot be used, an output failed, or FFmpeg's libraries are missing.</exception>
    public async IAsyncEnumerable<RepairedFrame> ReadFramesAsync(
        StreamOptions options, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        Validate(options);
        using CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        StreamSession session = new(options, logger, time);
        using FrameChannel frames = new(() => !session.IsLive, stop.Token);
        using IDisposable attachment = session.Attach(frames);
        Task running = RunAsync(session, stop.Token);
        _ = running.ContinueWith(_ => frames.Complete(), TaskScheduler.Default);
        try
        {
            await foreach (RepairedFrame frame in frames.Reader.ReadAllAsync(cancellationToken).ConfigureAwait(false))
            {
                yield return frame;
                frames.Return(frame);
            }
        }
        finally
        {
            await stop.CancelAsync().ConfigureAwait(false);
            await running.ConfigureAwait(false);
        }
    }

    private static void Validate(StreamOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (StreamOptionsValidator.Validate(options) is [_, ..] errors)
        {
            throw new OptionsValidationException(string.Empty, typeof(StreamOptions), errors.Select(error => error.ToString()));
        }
    }

    private static async Task RunAsync(StreamSession session, CancellationToken cancellation)
    {
        try
        {
            await session.RunAsync(cancellation).ConfigureAwait(false);
        }
        catch (Exception failure) when (failure is InputException or CodecException or OutputException)
        {
            throw new IOException(failure.Message, failure);
        }

        if (session.Statistics.Outputs.FirstOrDefault(output => output.HasFailed) is { } failed)
        {
            throw new IOException(failed.Error);
        }
    }
}
