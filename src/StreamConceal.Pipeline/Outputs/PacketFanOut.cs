using StreamConceal.Codecs;
using StreamConceal.Pipeline.Outputs.Destinations;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Hands each coded frame to every output. Outputs may join and leave at any time.</summary>
internal sealed class PacketFanOut
{
    private readonly Lock gate = new();
    private volatile PacketOutput[] outputs = [];
    private bool isComplete;

    /// <summary>Whether encoding is worth its time.</summary>
    public bool HasTakers => Array.Exists(outputs, output => !output.HasStopped);

    public void Add(PacketOutput output)
    {
        output.Start();
        lock (gate)
        {
            if (isComplete)
            {
                output.Complete();
            }
            else
            {
                outputs = [.. outputs, output];
            }
        }
    }

    public void Remove(PacketOutput output)
    {
        lock (gate)
        {
            outputs = Array.FindAll(outputs, other => other != output);
            output.Complete();
        }
    }

    public void Send(MediaPacket packet, StreamTracks tracks)
    {
        lock (gate)
        {
            foreach (PacketOutput output in outputs)
            {
                output.Send(packet, tracks);
            }
        }
    }

    /// <summary>A frame was dropped before it was encoded, so every output misses it.</summary>
    public void CountDrop() => Array.ForEach(outputs, output => output.Monitor.CountDrop());

    /// <summary>No more frames will come, because of <paramref name="failure"/> if there is one.</summary>
    public void Complete(Exception? failure = null)
    {
        lock (gate)
        {
            isComplete = true;
            foreach (PacketOutput output in outputs)
            {
                output.Complete();
                if (failure is not null)
                {
                    output.Monitor.Fail(failure);
                }
            }

            outputs = [];
        }
    }
}
