using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Recovery;

/// <summary>What the steps of one session's reception share.</summary>
internal sealed record ReceptionContext(FeedDescription? Description, ReceptionCounters Counters, ILogger Logger)
{
    /// <summary>The sender of the video, once the end of the chain has chosen one.</summary>
    public SenderId? Followed { get; set; }

    /// <summary>The port that its video comes to.</summary>
    public int VideoPort { get; set; }

    public bool IsAudio(in Datagram datagram) =>
        datagram.Payload is [_, var second, ..] && Description?.IsAudio(datagram.Destination.Port, second & 0x7F) == true;
}
