using Microsoft.Extensions.Logging;

namespace StreamConceal.Pipeline.Repair;

/// <summary>What the repair has to say. Each message comes once for a stream, or when its subject changes.</summary>
internal sealed partial class RepairLog(ILogger logger)
{
    [LoggerMessage(LogLevel.Warning, "Skipping pictures of {Width}x{Height}: the limit is {Limit} macroblocks (8192x4320)")]
    public partial void PictureTooLarge(int width, int height, int limit);

    [LoggerMessage(LogLevel.Information, "This stream is not 4:2:0 of 8 or 10 bits, so FFmpeg's simpler concealment serves it")]
    public partial void FormatLeftToFFmpeg();

    [LoggerMessage(
        LogLevel.Information, "Our concealment does not cover this stream's pixel format, so holes show the previous frame")]
    public partial void FormatCopied();

    [LoggerMessage(LogLevel.Warning, "Skipping pictures that use {Tool}, which the decoder does not support")]
    public partial void Unsupported(string tool);

    [LoggerMessage(LogLevel.Information, "This stream has several layers; only the base layer is decoded")]
    public partial void BaseLayerOnly();

    [LoggerMessage(LogLevel.Information, "Decoding clean frames too, because {Reason}")]
    public partial void KeepsDecoding(string reason);

    [LoggerMessage(LogLevel.Information, "The substream is aligned, and repairs the main stream from now on")]
    public partial void SubstreamAligned();

    [LoggerMessage(LogLevel.Warning, "The substream is not used while it {Trouble}")]
    public partial void SubstreamUnused(string trouble);

    [LoggerMessage(LogLevel.Information, "Joined between keyframes; waiting for a recovery point")]
    public partial void WaitingForEntryPoint();
}
