using System.Buffers;
using System.Net.Sockets;

namespace StreamConceal.Transport.Serving;

/// <summary>
/// Writes to a connected socket without ever waiting. What the kernel takes at once costs no copy and no thread; the rest
/// is queued, and sent in the background.
/// </summary>
internal sealed class SendQueue
{
    private readonly Lock gate = new();
    private readonly Queue<ArraySegment<byte>> waiting = [];
    private readonly Socket socket;
    private long waitingBytes;
    private bool isCongested;

    public SendQueue(Socket socket) => (this.socket, socket.Blocking) = (socket, false);

    /// <summary>True from when the backlog is seen beyond its limit until all of it has been sent.</summary>
    public bool IsCongested
    {
        get
        {
            lock (gate)
            {
                return isCongested = waitingBytes > (isCongested ? 0 : ServerLimits.BacklogBytes);
            }
        }
    }

    /// <summary>Completes when nothing waits any more.</summary>
    public Task Drained { get; private set; } = Task.CompletedTask;

    /// <summary>A failure is left for the receiving side to find, or on UDP is no reason to stop.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        lock (gate)
        {
            if (waiting.Count == 0)
            {
                int sent = socket.Send(bytes, SocketFlags.None, out SocketError error);
                bytes = error is SocketError.Success or SocketError.WouldBlock ? bytes[Math.Max(0, sent)..] : [];
            }

            if (!bytes.IsEmpty)
            {
                ArraySegment<byte> copy = new(ArrayPool<byte>.Shared.Rent(bytes.Length), 0, bytes.Length);
                bytes.CopyTo(copy);
                waiting.Enqueue(copy);
                waitingBytes += copy.Count;
                Drained = waiting.Count == 1 ? Task.Run(() => DrainAsync(copy)) : Drained;
            }
        }
    }

    private async Task DrainAsync(ArraySegment<byte> first)
    {
        for (ArraySegment<byte> next = first; next.Array is not null; next = Advance())
        {
            try
            {
                for (Memory<byte> rest = next; !rest.IsEmpty;)
                {
                    rest = rest[await socket.SendAsync(rest).ConfigureAwait(false)..];
                }
            }
            catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
            {
                // The rest fails as quickly, which empties the queue.
            }
        }
    }

    private ArraySegment<byte> Advance()
    {
        lock (gate)
        {
            ArraySegment<byte> done = waiting.Dequeue();
            waitingBytes -= done.Count;
            ArrayPool<byte>.Shared.Return(done.Array!);
            return waiting.TryPeek(out ArraySegment<byte> next) ? next : default;
        }
    }
}
