namespace StreamConceal.Transport.Rtcp;

/// <summary>The sender as RTCP knows it: the way to it, what it has reported, and whether it has said goodbye.</summary>
internal sealed record RtcpPeer(IRtcpRoute Route, SenderReports Reports, Func<bool> HasLeft);
