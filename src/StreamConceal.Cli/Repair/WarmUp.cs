using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;

namespace StreamConceal.Cli.Repair;

/// <summary>Loads FFmpeg and the code around it on another core, while this one reads the command line and the input.</summary>
internal sealed class WarmUp : IFrameSink
{
    /// <summary>It is a foreground thread, so that the process never exits in the middle of loading a library.</summary>
    public static void Begin() => new Thread(Run) { Name = "warm-up" }.Start();

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
    }

    private static void Run()
    {
        try
        {
            using StreamRepairer repairer = new(new RepairSettings(), new WarmUp(), NullLogger.Instance);
            using Y4mWriter writer = new(Stream.Null, FrameRate.FromInterval(FrameClock.DefaultInterval));
            using VideoFrame frame = new();
            frame.Allocate(DamageMap.BlockSize, DamageMap.BlockSize);
            writer.Write(frame);
        }
        catch (CodecException)
        {
            // The stream meets the same failure, and reports it.
        }
    }
}
