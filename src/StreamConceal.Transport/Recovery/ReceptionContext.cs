using Microsoft.Extensions.Logging;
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
}
