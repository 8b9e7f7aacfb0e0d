using System.Collections.Concurrent;
using System.Globalization;
using System.Security.Cryptography;
using Microsoft.Extensions.Logging;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Pipeline.Session;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Session;

/// <summary>A logger that keeps its messages.</summary>
internal sealed class MessageLog : ILogger
{
    public ConcurrentQueue<string> Lines { get; } = [];

    public int Count(string text) => Lines.Count(line => line.Contains(text, StringComparison.Ordinal));

    public IDisposable BeginScope<TState>(TState state) => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Information;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter) =>
        Lines.Enqueue(formatter(state, exception));
}

/// <summary>A session that runs in the background until it ends or is stopped.</summary>
internal sealed class TestStream : IDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly Task running;

    public TestStream(StreamOptions options, Action<StreamSession> prepare = null)
    {
        Assert.Empty(StreamOptionsValidator.Validate(options));
        Session = new StreamSession(options, Log);
        prepare?.Invoke(Session);
        running = Session.RunAsync(stop.Token);
    }

    public StreamSession Session { get; }

    public MessageLog Log { get; } = new();

    public StreamStatistics Statistics => Session.Statistics;

    /// <summary>Runs a file to its end.</summary>
    public static TestStream Run(StreamOptions options, Action<StreamSession> prepare = null)
    {
        TestStream stream = new(options, prepare);
        stream.WaitForEnd();
        return stream;
    }

    /// <summary>The clip over and over, for longer than any test waits.</summary>
    public static string Endless(TestClip clip, TempFolder folder)
    {
        Programs.Ffmpeg("-stream_loop", 130, "-i", clip.Mp4, "-c", "copy", folder["endless.mp4"]);
        return folder["endless.mp4"];
    }

    /// <summary>One value for each line that <c>ffprobe</c> prints for the entries of a stream, such as <c>v</c>.</summary>
    public static string[] Probe(string path, string stream, string entries) =>
        Programs.Ffprobe("-select_streams", stream, "-show_entries", entries, "-of", "default=nw=1:nk=1", path)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Xunit compares the samples of a video one by one, which takes seconds.</summary>
    public static void AssertSame(IEnumerable<byte[]> expected, IEnumerable<byte[]> actual) =>
        Assert.Equal(expected.Select(SHA256.HashData), actual.Select(SHA256.HashData));

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public void WaitUntil(Func<StreamStatistics, bool> condition, string what) => Wait.Until(
        () => condition(Statistics) || (running.IsCompleted && !condition(Statistics)
            ? throw new InvalidOperationException($"the stream ended before {what}", running.Exception)
            : false),
        what);

    public void Dispose()
    {
        if (!stop.IsCancellationRequested)
        {
            stop.Cancel();
            WaitForEnd();
        }
    }

    private void WaitForEnd()
    {
        Wait.Until(() => running.IsCompleted, "the end of the stream");
        running.GetAwaiter().GetResult();
    }
}
