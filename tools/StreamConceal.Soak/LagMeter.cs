using StreamConceal.Pipeline;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Soak;

/// <summary>Receives an RTP output, and notes how far each frame's arrival lags behind its timestamp.</summary>
internal sealed class LagMeter : IDatagramSink
{
    private readonly List<double> lags = [];
    private uint? previous;
    private long ticks;

    public TimeSpan? NextDeadline => null;

    /// <summary>How much the median lag grew from the second tenth of the run to the last.</summary>
    public double GrowthInSeconds => MedianOfTenth(9) - MedianOfTenth(1);

    public void OnDatagram(in Datagram datagram)
    {
        if (RtpPacket.TryParse(datagram.Payload, out RtpPacket packet) && packet.Header.Marker)
        {
            ticks += (int)(packet.Header.Timestamp - (previous ?? packet.Header.Timestamp));
            previous = packet.Header.Timestamp;
            lags.Add((datagram.Time - MediaTime.ToTimeSpan(ticks)).TotalSeconds);
        }
    }

    public void AdvanceTo(TimeSpan now)
    {
    }

    public void Complete()
    {
    }

    private double MedianOfTenth(int tenth) =>
        lags.Skip(lags.Count * tenth / 10).Take(lags.Count / 10).Order().ElementAt(lags.Count / 20);
}
