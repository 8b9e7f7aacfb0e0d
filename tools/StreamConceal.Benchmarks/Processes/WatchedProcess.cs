using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>A receiver whose standard output is read as it comes, to learn when each frame leaves it.</summary>
internal sealed class WatchedProcess : IDisposable
{
    private readonly Process process;
    private readonly Thread reader;
    private readonly Task<string> error;

    /// <param name="command">The program and its arguments.</param>
    /// <param name="framesIn">Yields the index of each frame as soon as the output shows it.</param>
    public WatchedProcess(object[] command, Func<Stream, IEnumerable<int>> framesIn)
    {
        string[] words = [.. command.Select(word => Convert.ToString(word, CultureInfo.InvariantCulture))];
        StartedAt = Stopwatch.GetTimestamp();
        process = Process.Start(
            new ProcessStartInfo(words[0], words[1..]) { RedirectStandardOutput = true, RedirectStandardError = true });
        reader = new Thread(() =>
        {
            foreach (int index in framesIn(process.StandardOutput.BaseStream))
            {
                FrameTimes.TryAdd(index, Stopwatch.GetTimestamp());
            }
        });
        reader.Start();
        error = process.StandardError.ReadToEndAsync();
    }

    public long StartedAt { get; }

    /// <summary>The <see cref="Stopwatch"/> time of each frame, by its index.</summary>
    public ConcurrentDictionary<int, long> FrameTimes { get; } = [];

    /// <summary>Counts the frames of a Y4M stream, each when its last byte is read.</summary>
    public static IEnumerable<int> Y4mFrames(Stream output, Feed feed)
    {
        while (output.ReadByte() is not (-1 or '\n'))
        {
        }

        byte[] frame = new byte["FRAME\n".Length + (feed.Width * feed.Height * 3 / 2)];
        for (int index = 0; output.ReadAtLeast(frame, frame.Length, throwOnEndOfStream: false) == frame.Length; index++)
        {
            yield return index;
        }
    }

    /// <exception cref="InvalidOperationException">The program ended first.</exception>
    public void WaitUntil(Func<bool> condition, string what)
    {
        Testing.Wait.Until(() => condition() || process.HasExited, what);
        if (!condition())
        {
            throw new InvalidOperationException($"{process.StartInfo.FileName} ended before {what}: {error.Result}");
        }
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        reader.Join();
        process.Dispose();
    }
}
