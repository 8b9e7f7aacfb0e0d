using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtcp;

namespace StreamConceal.Fuzz;

/// <summary>Holds what the inputs deliver and send to their contracts, whatever came in.</summary>
internal sealed class CheckingSink : IMediaSink, IRtcpRoute
{
    private bool hasFormat;
    private long audioTime = -1;
    private long nextIndex;
    private long revisableFrom;

    public int? RemotePort => null;

    public static void Require(bool condition, string promise)
    {
        if (!condition)
        {
            throw new InvalidOperationException($"Broken promise: {promise}.");
        }
    }

    public void OnVideo(in AccessUnit unit)
    {
        Require(unit.Data.IsEmpty || unit.Data.StartsWith(AnnexBUnits.StartCode), "a unit begins with a start code");
        Require(unit.Info is { PacketsLost: >= 0, MaxPicturesLostBefore: >= 0 }, "losses are not negative");
        Require(unit.Info.Index == nextIndex++, "units are numbered in order");
        revisableFrom = Math.Max(revisableFrom, unit.Info.RevisableFrom);
    }

    public void OnRevisedVideo(in AccessUnit unit)
    {
        Require(unit.Info.Index >= revisableFrom
            && unit.Info.Index <= nextIndex, "a revision begins where it was said that one may");
        nextIndex = unit.Info.Index;
        OnVideo(unit);
    }

    public void OnCaughtUp()
    {
    }

    public void OnAudioFormat(AudioFormat format)
    {
        Require(format is { SampleRate: > 0, Channels: > 0 }, "an audio format can be used");
        hasFormat = true;
    }

    public void OnAudio(ReadOnlySpan<byte> frame, long timestamp)
    {
        Require(hasFormat && !frame.IsEmpty && timestamp > audioTime, "audio is announced, and its time rises");
        audioTime = timestamp;
    }

    public void Send(ReadOnlySpan<byte> packet, UdpAddress destination) =>
        Require(new SenderReports().TryRead(new Datagram(packet, default, default, default), false, out _),
            "our RTCP is well formed");
}
