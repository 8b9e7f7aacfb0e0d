using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Testing;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Corpus.Tests;

/// <summary>The MD5 of each frame as the repairer gives it, before an output scales it to one size.</summary>
internal sealed class FrameSums : IFrameSink, IMediaSink, IDisposable
{
    private readonly List<string> sums = [];
    private readonly StreamRepairer repairer;

    private FrameSums() => repairer = new StreamRepairer(new(), this, NullLogger.Instance);

    public static List<string> OfRepairer(string file)
    {
        using FrameSums sink = new();
        using IMediaSource source = MediaSources.Open(file, new InputSettings(), NullLogger.Instance, TimeProvider.System);
        source.Run(sink, CancellationToken.None);
        sink.repairer.Finish();
        return sink.sums;
    }

    [SuppressMessage("Security", "CA5351", Justification = "It is what FFmpeg's framemd5 prints.")]
    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts) =>
        sums.Add(Convert.ToHexStringLower(MD5.HashData(Y4mVideo.SamplesOf(frame.Picture))));

    public void OnVideo(in AccessUnit unit) => repairer.Push(unit);

    public void OnCaughtUp() => repairer.CatchUp();

    public void OnAudioFormat(AudioFormat format) => Assert.Fail("A bare H.264 stream has no audio.");

    public void OnAudio(ReadOnlySpan<byte> frame, long timestamp) => Assert.Fail("A bare H.264 stream has no audio.");

    public void Dispose() => repairer.Dispose();
}
