using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Sequencing;

namespace StreamConceal.Pipeline.Session;

/// <summary>
/// Headers state a frame rate, and are written with the first frame. If the stream itself states none, that frame's
/// duration is a guess, so it waits here for the second.
/// </summary>
internal sealed class FirstFrameTimer(IFrameSink next) : IFrameSink, IDisposable
{
    private readonly VideoFrame first = new();
    private (DamageMap Concealed, FrameFacts Facts)? waiting;
    private bool hasBegun;

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
        if (!hasBegun && facts.Duration == FrameClock.DefaultInterval)
        {
            DamageMap copy = new(concealed.Columns, concealed.Rows);
            concealed.Lost.CopyTo(copy.Lost);
            first.Share(frame);
            waiting = (copy, facts);
        }
        else
        {
            Flush(facts.Duration);
            next.OnFrame(frame, concealed, facts);
        }

        hasBegun = true;
    }

    /// <summary>Hands on the first frame, if it still waits.</summary>
    public void Flush(long? duration = null)
    {
        if (waiting is var (concealed, facts))
        {
            waiting = null;
            next.OnFrame(first, concealed, facts with { Duration = duration ?? facts.Duration });
            first.Clear();
        }
    }

    public void Dispose() => first.Dispose();
}
