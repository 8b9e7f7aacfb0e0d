using System.Buffers;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Session;

/// <summary>
/// Writes a line of JSON for each frame as it passes, on a thread of its own. Unless it <paramref name="mayWait"/>, a slow
/// reader costs it whole lines, which shows in their <c>index</c>.
/// </summary>
internal sealed class EventWriter(OutputTarget target, bool withMasks, bool mayWait, ILogger logger)
    : QueueWorker<EventWriter.Line>("events", 1024), IDisposable
{
    /// <summary>How long the end of a live stream waits for a reader that is stuck.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(3);

    private readonly OutputMonitor monitor = new(target.Name, logger);
    private OutputFile? file;
    private long frames;

    public OutputStatus Status => monitor.Status;

    public bool IsClosed => HasFailed;

    public void AddFrame(in FrameFacts facts, DamageMap concealed, bool isHeld, TimeSpan? delay)
    {
        long index = frames++;
        if (HasFailed || Rent(mayWait) is not { } line)
        {
            monitor.CountDrop();
            return;
        }

        line.Json.WriteStartObject();
        ReportWriter.WriteRow(line.Json, index, facts, isHeld, delay);
        if (withMasks)
        {
            WriteMask(line.Json, concealed);
        }

        line.Json.WriteEndObject();
        line.Json.Flush();
        line.Bytes.Write("\n"u8);
        Post(line);
    }

    public void Dispose()
    {
        Complete();
        Completion.Wait(mayWait || target.IsFile ? Timeout.InfiniteTimeSpan : Grace);
    }

    protected override void Process(Line slot)
    {
        (file ??= target.Create()).Write(slot.Bytes.WrittenSpan);
        monitor.CountFrame();
    }

    protected override void Finish() => file?.Sync();

    protected override void OnFailure(Exception failure) => monitor.Fail(failure);

    protected override void Release() => file?.Dispose();

    private static void WriteMask(Utf8JsonWriter json, DamageMap concealed)
    {
        json.WriteStartObject("mask");
        json.WriteNumber("columns", concealed.Columns);
        json.WriteNumber("rows", concealed.Rows);
        json.WriteStartArray("runs");
        ReadOnlySpan<bool> blocks = concealed.Lost;
        for (int end = 0; blocks[end..].IndexOf(true) is >= 0 and int skipped;)
        {
            int start = end + skipped;
            end = blocks[start..].IndexOf(false) is >= 0 and int length ? start + length : blocks.Length;
            json.WriteStartArray();
            json.WriteNumberValue(start);
            json.WriteNumberValue(end - start);
            json.WriteEndArray();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    internal sealed class Line : IQueueSlot
    {
        public Line() => Json = new Utf8JsonWriter(Bytes);

        public ArrayBufferWriter<byte> Bytes { get; } = new();

        public Utf8JsonWriter Json { get; }

        public void Clear()
        {
            Bytes.ResetWrittenCount();
            Json.Reset();
        }

        public void Dispose() => Json.Dispose();
    }
}
