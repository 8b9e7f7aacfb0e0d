using System.Buffers;

namespace StreamConceal.Codecs.Native;

/// <summary>Shows FFmpeg's memory as <see cref="Memory{T}"/>. One instance is pointed at buffer after buffer.</summary>
internal sealed unsafe class NativeBytes : MemoryManager<byte>
{
    private byte* start;
    private int length;

    public Memory<byte> PointAt(byte* bytes, int count)
    {
        start = bytes;
        length = count;
        return CreateMemory(count);
    }

    public override Span<byte> GetSpan() => new(start, length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(start + elementIndex);

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing)
    {
    }
}
