using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Cli.Serve.Workers;

/// <summary>Carries coded frames from a worker to the RTSP server in the service. A byte back asks for a keyframe.</summary>
internal sealed class CodedFrameLink(Stream link) : ICodedSink
{
    /// <summary>The kind of an entry that holds the format, as JSON.</summary>
    private const CodedKind Format = (CodedKind)byte.MaxValue;
    private const int MaxLength = 256 << 20;

    private readonly ArrayBufferWriter<byte> entry = new();
    private int keyframeRequests;

    /// <summary>The service's end: feeds the broadcast for as long as it has readers.</summary>
    /// <exception cref="IOException">The worker's run has ended.</exception>
    public static void Relay(Stream link, Broadcast broadcast)
    {
        byte[] buffer = [];
        for (Header header = default; broadcast.Readers > 0;)
        {
            link.ReadExactly(MemoryMarshal.AsBytes(new Span<Header>(ref header)));
            ArgumentOutOfRangeException.ThrowIfGreaterThan(header.Length, MaxLength);
            buffer = header.Length > buffer.Length ? new byte[2 * header.Length] : buffer;
            Span<byte> data = buffer.AsSpan(0, header.Length);
            link.ReadExactly(data);
            if (header.Kind == Format)
            {
                broadcast.OnFormat(JsonSerializer.Deserialize(data, WorkerJson.Default.ServedFormat)!);
            }
            else
            {
                broadcast.OnFrame(header.Kind, data, header.Timestamp);
            }

            if (broadcast.TakeKeyframeRequest())
            {
                link.WriteByte(0);
            }
        }
    }

    public void RequestKeyframe() => Volatile.Write(ref keyframeRequests, 1);

    public bool TakeKeyframeRequest() => Interlocked.Exchange(ref keyframeRequests, 0) != 0;

    public void OnFormat(ServedFormat format) =>
        OnFrame(Format, JsonSerializer.SerializeToUtf8Bytes(format, WorkerJson.Default.ServedFormat), 0);

    public void OnFrame(CodedKind kind, ReadOnlySpan<byte> data, long timestamp)
    {
        entry.ResetWrittenCount();
        MemoryMarshal.Write(entry.GetSpan(Unsafe.SizeOf<Header>()), new Header(timestamp, data.Length, kind));
        entry.Advance(Unsafe.SizeOf<Header>());
        entry.Write(data);
        link.Write(entry.WrittenSpan);
    }

    private readonly record struct Header(long Timestamp, int Length, CodedKind Kind);
}
