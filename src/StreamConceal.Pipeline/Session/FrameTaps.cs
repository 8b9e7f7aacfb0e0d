using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;

namespace StreamConceal.Pipeline.Session;

/// <summary>Sinks that come and go while a stream runs. Once a sink's handle is disposed, it is not called again.</summary>
internal sealed class FrameTaps : IFrameSink
{
    private readonly Lock gate = new();
    private volatile IFrameSink[] sinks = [];

    public bool NeedsSamples => Array.Exists(sinks, static sink => sink.NeedsSamples);

    public IDisposable Attach(IFrameSink sink)
    {
        lock (gate)
        {
            sinks = [.. sinks, sink];
        }

        return new Attachment(this, sink);
    }

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
        lock (gate)
        {
            foreach (IFrameSink sink in sinks)
            {
                if (!facts.IsUndecoded)
                {
                    sink.OnFrame(frame, concealed, facts);
                }
            }
        }
    }

    private sealed class Attachment(FrameTaps taps, IFrameSink sink) : IDisposable
    {
        public void Dispose()
        {
            lock (taps.gate)
            {
                taps.sinks = Array.FindAll(taps.sinks, other => other != sink);
            }
        }
    }
}
