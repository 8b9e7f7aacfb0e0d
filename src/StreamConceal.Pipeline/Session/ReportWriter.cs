using System.Buffers;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using StreamConceal.Pipeline.Options;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Session;

/// <summary>Writes the JSON report of docs/repair.md as the frames pass, so that its length costs no memory.</summary>
internal sealed class ReportWriter : IDisposable
{
    public const int Version = 1;

    private const int FlushSize = 16 * 1024;

    private readonly OutputTarget target;
    private readonly ArrayBufferWriter<byte> buffer = new(2 * FlushSize);
    private readonly Utf8JsonWriter json;
    private readonly OutputMonitor monitor;
    private OutputFile? file;
    private long rows;

    public ReportWriter(OutputTarget target, StreamOptions options, ILogger logger)
    {
        this.target = target;
        monitor = new OutputMonitor(target.Name, logger);
        json = new Utf8JsonWriter(buffer, new JsonWriterOptions { Indented = true });
        json.WriteStartObject();
        json.WriteNumber("version", Version);
        json.WriteString("input", Locations.Redact(options.Input));
        json.WriteString("method", NameOf(options.Method));
        json.WriteString("preset", NameOf(options.Preset));
        json.WriteStartArray("frames");
    }

    public OutputStatus Status => monitor.Status;

    /// <summary>The fields of one frame, which are also those of an event.</summary>
    public static void WriteRow(Utf8JsonWriter json, long index, in FrameFacts facts, bool isHeld, TimeSpan? delay)
    {
        json.WriteNumber("index", index);
        json.WriteNumber("time", Math.Round((double)facts.Timestamp / AccessUnit.ClockRate, 6));
        json.WriteString("type", [facts.Type]);
        json.WriteBoolean("idr", facts.IsIdr);
        json.WriteBoolean("lost", facts.UnitIndex < 0);
        json.WriteNumber("packetsLost", facts.PacketsLost);
        json.WriteNumber("macroblocks", facts.Macroblocks);
        json.WriteNumber("macroblocksConcealed", facts.MacroblocksConcealed);
        json.WriteNumber("taintedShare", Math.Round(facts.TaintedShare, 6));
        json.WriteBoolean("held", isHeld);
        json.WriteBoolean("substream", facts.UsesSubstream);
        WriteSeconds(json, "concealmentSeconds", facts.ConcealmentTime);
        if (delay is { } known)
        {
            WriteSeconds(json, "delaySeconds", known);
        }
    }

    public void AddFrame(in FrameFacts facts, bool isHeld, TimeSpan? delay)
    {
        json.WriteStartObject();
        WriteRow(json, rows++, facts, isHeld, delay);
        json.WriteEndObject();
        monitor.CountFrame();
        if (buffer.WrittenCount + json.BytesPending >= FlushSize)
        {
            Flush();
        }
    }

    public void Finish(StreamStatistics statistics)
    {
        json.WriteEndArray();
        json.WriteStartObject("summary");
        WriteCounts(statistics.Reception, statistics.Frames, statistics.FramesDropped);
        json.WriteNumber("rewinds", statistics.Rewinds);
        json.WriteNumber("rewindsShed", statistics.RewindsShed);
        json.WriteString("substream", NameOf(statistics.Substream));
        WriteSeconds(json, "durationSeconds", statistics.Frames.Duration);
        WriteSeconds(json, "elapsedSeconds", statistics.Elapsed);
        WriteSeconds(json, "processingSeconds", statistics.ProcessingTime);
        WriteSeconds(json, "concealmentSeconds", statistics.Frames.ConcealmentTime);
        json.WriteEndObject();
        json.WriteStartArray("outputs");
        foreach (OutputStatus output in statistics.Outputs)
        {
            json.WriteStartObject();
            json.WriteString("name", output.Name);
            json.WriteNumber("frames", output.Frames);
            json.WriteNumber("framesDropped", output.FramesDropped);
            json.WriteNumber("reconnects", output.Reconnects);
            json.WriteString("error", output.Error);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
        Flush();
    }

    public void Dispose()
    {
        json.Dispose();
        file?.Dispose();
    }

    private static string NameOf(Enum value) => value.ToString().ToLowerInvariant();

    private static void WriteSeconds(Utf8JsonWriter json, string name, TimeSpan time) =>
        json.WriteNumber(name, Math.Round(time.TotalSeconds, 6));

    private void WriteCounts(ReceptionCounters packets, in FrameTotals frames, long framesDropped)
    {
        json.WriteNumber("packetsReceived", packets.PacketsReceived);
        json.WriteNumber("packetsSent", packets.PacketsSent);
        json.WriteNumber("packetsLost", packets.PacketsLost);
        json.WriteNumber("packetsLate", packets.PacketsLate);
        json.WriteNumber("packetsUsedLate", packets.PacketsUsedLate);
        json.WriteNumber("packetsRecovered", packets.PacketsRecovered);
        json.WriteNumber("packetsRecoveredByRetransmission", packets.PacketsRecoveredByRetransmission);
        json.WriteNumber("packetsRecoveredByFec", packets.PacketsRecoveredByFec);
        json.WriteNumber("packetsRecoveredBySecondPath", packets.PacketsRecoveredBySecondPath);
        json.WriteNumber("packetsMismatched", packets.PacketsMismatched);
        json.WriteNumber("packetsUnauthenticated", packets.PacketsUnauthenticated);
        json.WriteNumber("packetsDuplicated", packets.PacketsDuplicated);
        json.WriteNumber("packetsMalformed", packets.PacketsMalformed);
        json.WriteNumber("packetsForeign", packets.PacketsForeign);
        json.WriteNumber("packetsDroppedByKernel", packets.PacketsDroppedByKernel);
        json.WriteNumber("bytesReceived", packets.BytesReceived);
        json.WriteNumber("senderRestarts", packets.SenderRestarts);
        json.WriteNumber("frames", frames.Count);
        json.WriteNumber("framesDamaged", frames.Damaged);
        json.WriteNumber("framesLost", frames.Lost);
        json.WriteNumber("framesHeld", frames.Held);
        json.WriteNumber("framesForwarded", frames.Forwarded);
        json.WriteNumber("framesUndecoded", frames.Undecoded);
        json.WriteNumber("framesFromSubstream", frames.FromSubstream);
        json.WriteNumber("framesDropped", framesDropped);
        json.WriteNumber("macroblocks", frames.Macroblocks);
        json.WriteNumber("macroblocksConcealed", frames.MacroblocksConcealed);
    }

    private void Flush()
    {
        json.Flush();
        try
        {
            if (monitor.State != OutputState.Failed)
            {
                (file ??= target.Create()).Write(buffer.WrittenSpan);
                if (json.CurrentDepth == 0)
                {
                    file.Write("\n"u8);
                    file.Sync();
                }
            }
        }
        catch (OutputException failure)
        {
            monitor.Fail(failure);
        }

        buffer.ResetWrittenCount();
    }
}
