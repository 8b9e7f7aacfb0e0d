using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Inputs;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Loop;
using StreamConceal.Testing;
using StreamConceal.Transport.Media;

namespace StreamConceal.Corpus.Tests;

/// <summary>The MD5 of each frame as the repairer gives it, before an output scales it to one size.</summary>
internal sealed class FrameSums : IFrameSink
{
    private readonly List<string> sums = [];

    public static List<string> OfRepairer(string file)
    {
        FrameSums sink = new();
        using IMediaSource source = StreamInputs.Open(new() { Input = file }, TimeProvider.System, NullLogger.Instance);
        using StreamRepairer repairer = new(new() { PictureSize = source.PictureSize }, sink, NullLogger.Instance);
        source.Run(repairer, CancellationToken.None);
        repairer.Finish();
        return sink.sums;
    }

    [SuppressMessage("Security", "CA5351", Justification = "It is what FFmpeg's framemd5 prints.")]
    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts) =>
        sums.Add(Convert.ToHexStringLower(MD5.HashData(frame.Samples())));
}
