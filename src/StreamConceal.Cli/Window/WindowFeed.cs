using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;

namespace StreamConceal.Cli.Window;

/// <summary>One instant as the window shows it: our frame, FFmpeg's version of it, and what was concealed.</summary>
internal sealed class Scene : IDisposable
{
    public VideoFrame Ours { get; } = new();

    /// <summary>Empty until FFmpeg has shown anything.</summary>
    public VideoFrame Rival { get; } = new();

    public DamageMap Concealed { get; set; } = new(1, 1);

    public void Dispose()
    {
        Ours.Dispose();
        Rival.Dispose();
    }
}

/// <summary>Passes the newest scene from the repair thread to the window's. A slow display skips scenes.</summary>
internal sealed class WindowFeed : IFrameSink, IDisposable
{
    private readonly Lock gate = new();
    private readonly RecentFrames rival = new();
    private Scene newest = new();
    private Scene shown = new();
    private bool isFresh;

    /// <summary>Takes the frames as FFmpeg conceals them, on the same thread as ours and no later.</summary>
    public IFrameSink Rival => rival;

    /// <summary>Is called on the repair thread when there is a new scene.</summary>
    public Action? Changed { get; set; }

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
        lock (gate)
        {
            newest.Ours.Share(frame);
            rival.ShareFrameAt(facts.Timestamp, newest.Rival);
            if ((newest.Concealed.Columns, newest.Concealed.Rows) != (concealed.Columns, concealed.Rows))
            {
                newest.Concealed = new DamageMap(concealed.Columns, concealed.Rows);
            }

            // A lost frame comes just before the next one and is mostly skipped, so its marks pass to that one.
            Span<bool> marks = newest.Concealed.Lost;
            for (int block = 0; block < marks.Length; block++)
            {
                marks[block] = concealed.Lost[block] || (isFresh && marks[block]);
            }

            isFresh = true;
        }

        Changed?.Invoke();
    }

    /// <summary>The newest scene if it has not been taken yet. It is valid until another is taken.</summary>
    public Scene? Take()
    {
        lock (gate)
        {
            if (!isFresh)
            {
                return null;
            }

            (shown, newest, isFresh) = (newest, shown, false);
            return shown;
        }
    }

    public void Dispose()
    {
        rival.Dispose();
        newest.Dispose();
        shown.Dispose();
    }

    /// <summary>Keeps frames for as long as look-ahead can delay ours.</summary>
    private sealed class RecentFrames : IFrameSink, IDisposable
    {
        private readonly (VideoFrame Frame, long Timestamp)[] ring =
            [.. Enumerable.Range(0, 2 * RepairSettings.MaxLookAhead).Select(_ => (new VideoFrame(), 0L))];

        private long oldest;
        private long count;

        public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
        {
            ref (VideoFrame Frame, long Timestamp) entry = ref At(count++);
            entry.Frame.Share(frame);
            entry.Timestamp = facts.Timestamp;
            oldest = Math.Max(oldest, count - ring.Length);
        }

        /// <summary>Gives the frame that a player would have on its screen at this time.</summary>
        public void ShareFrameAt(long timestamp, VideoFrame target)
        {
            while (oldest + 1 < count && At(oldest + 1).Timestamp <= timestamp)
            {
                At(oldest++).Frame.Clear();
            }

            if (oldest < count)
            {
                target.Share(At(oldest).Frame);
            }
        }

        public void Dispose() => Array.ForEach(ring, entry => entry.Frame.Dispose());

        private ref (VideoFrame Frame, long Timestamp) At(long index) => ref ring[index % ring.Length];
    }
}
