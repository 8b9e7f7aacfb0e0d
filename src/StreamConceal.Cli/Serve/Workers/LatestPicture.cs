using StreamConceal.Codecs;
using StreamConceal.Codecs.Pictures;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;

namespace StreamConceal.Cli.Serve.Workers;

/// <summary>Keeps a stream's latest frame without copying it, and remembers when each macroblock was last concealed.</summary>
internal sealed class LatestPicture : IFrameSink, IDisposable
{
    /// <summary>A second, in 90 kHz ticks. Snapshots are fewer than frames, and would miss most shorter marks.</summary>
    private const long MarkLife = 90_000;

    /// <summary>Milliseconds. A stream that is not decoded for its outputs is decoded for this long after a snapshot.</summary>
    private const long WantedFor = 10_000;
    private const int FreshFramePatience = 1500;

    private readonly Lock gate = new();
    private VideoFrame? latest;
    private long[] markEnds = [];
    private int columns;
    private long now;
    private long frames;
    private long wantedUntil;

    public bool NeedsSamples => latest is null || Environment.TickCount64 < Volatile.Read(ref wantedUntil);

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
        lock (gate)
        {
            (latest ??= new VideoFrame()).Share(frame);
            Span<bool> lost = concealed.Lost;
            if (markEnds.Length != lost.Length || columns != concealed.Columns || facts.Timestamp < now)
            {
                (markEnds, columns) = (new long[lost.Length], concealed.Columns);
                Array.Fill(markEnds, facts.Timestamp);
            }

            (now, frames) = (facts.Timestamp, frames + 1);
            for (int block = 0; facts.MacroblocksConcealed > 0 && block < lost.Length; block++)
            {
                markEnds[block] = lost[block] ? now + MarkLife : markEnds[block];
            }
        }
    }

    /// <summary>The latest frame as a picture file; empty if there is none.</summary>
    public byte[] Render(bool isMarked, bool mayBeStale, Func<VideoFrame, byte[]> encode)
    {
        (long seen, bool waits) = (Volatile.Read(ref frames), mayBeStale && !NeedsSamples);
        Volatile.Write(ref wantedUntil, Environment.TickCount64 + WantedFor);
        SpinWait.SpinUntil(() => !waits || Volatile.Read(ref frames) != seen, FreshFramePatience);
        using VideoFrame frame = new();
        if (ShareWith(frame) is not { } marks)
        {
            return [];
        }

        if (!isMarked)
        {
            return encode(frame);
        }

        using FrameScaler scaler = new();
        VideoFrame canvas = scaler.Convert(frame, VideoFormat.Of(frame).ToYuv420());
        canvas.MakeWritable();
        marks.Paint(canvas.Picture);
        return encode(canvas);
    }

    /// <summary>Makes <paramref name="target"/> refer to the latest frame and gives its marks; null if there is none.</summary>
    private DamageMarks? ShareWith(VideoFrame target)
    {
        lock (gate)
        {
            if (latest is null)
            {
                return null;
            }

            target.Share(latest);
            return new DamageMarks(columns, Array.ConvertAll(markEnds, end => Math.Max(0, end - now) / (float)MarkLife));
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            latest?.Dispose();
            latest = null;
        }
    }
}
