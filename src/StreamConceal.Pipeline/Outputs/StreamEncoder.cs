using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Turns jobs into one coded stream of a fixed size, with keyframes at regular times.</summary>
internal sealed class StreamEncoder(TimeSpan keyframeInterval, PacketFanOut outputs, SideTrackQueue? sideTracks) : IDisposable
{
    /// <summary>Bits a second. A still scene costs its sender next to nothing, yet a bridge needs a keyframe.</summary>
    private const long LeastBridgeRate = 50_000;

    private readonly long keyframeTicks = MediaTime.ToTicks(keyframeInterval);
    private readonly MediaPacket sideUnit = new();
    private SideTrackQueue.UnitHandler? sendSideUnit;
    private EncoderSettings settings = new();
    private bool isMixed;
    private VideoEncoder? encoder;
    private StreamTracks? tracks;
    private bool isEncoding;
    private long nextKeyframe;
    private (long Start, int Frames) group;
    private volatile bool isKeyframeWanted;

    /// <summary>
    /// Comes before the first frame. With <paramref name="isMixed"/>, the sender's own pictures are among ours.
    /// </summary>
    public void Configure(EncoderSettings settings, bool isMixed) => (this.settings, this.isMixed) = (settings, isMixed);

    /// <summary>Lets a newcomer start without waiting. Any thread may call it.</summary>
    public void RequestKeyframe() => isKeyframeWanted = true;

    public void Process(EncodingJob job)
    {
        if (tracks is null && job.Frame.IsEmpty)
        {
            return;
        }

        tracks ??= new(
            new(settings.FormatFor(VideoFormat.Of(job.Frame)), FrameRate.FromInterval(job.Duration),
                isMixed)
            { IsH265 = settings.IsH265 },
            Audio: null);
        if (!ReferenceEquals(tracks.Audio, job.AudioTrack) || !ReferenceEquals(tracks.Program, sideTracks?.Program))
        {
            tracks = tracks with { Audio = job.AudioTrack, Program = sideTracks?.Program };
        }

        // Sending in order of time puts each audio frame on the right side of a cut between segments.
        int sent = 0;
        if (!job.Frame.IsEmpty)
        {
            for (; sent < job.Audio.Count && job.Audio[sent].Timestamp < job.Timestamp; sent++)
            {
                Send(job.Audio[sent]);
            }

            SendPicture(job);
        }

        for (; sent < job.Audio.Count; sent++)
        {
            Send(job.Audio[sent]);
        }
    }

    /// <summary>Sends what is still held.</summary>
    public void Finish()
    {
        CloseEncoder();
        SendSideTracks(until: long.MaxValue);
    }

    public void Dispose()
    {
        encoder?.Dispose();
        sideUnit.Dispose();
    }

    private void CloseEncoder()
    {
        encoder?.Finish();
        encoder?.Dispose();
        encoder = null;
    }

    private void SendPicture(EncodingJob job)
    {
        if (!job.Original.Data.IsEmpty)
        {
            if (encoder?.HoldsFrames == true)
            {
                CloseEncoder();
            }

            isEncoding = false;
            Send(job.Original);
            return;
        }

        if (!isEncoding && job.SenderBitRate is { } rate && !(4 * Math.Abs(rate - settings.MaxBitRate ?? rate) < rate))
        {
            CloseEncoder();
            settings = settings with { MaxBitRate = Math.Max(rate, LeastBridgeRate) };
        }

        encoder ??= new VideoEncoder(tracks!.Video.Format, tracks.Video.Rate, settings, Send);
        if (!isEncoding)
        {
            (isEncoding, nextKeyframe, group) = (true, job.Timestamp, (job.Timestamp, 0));
        }

        bool isDue = job.Timestamp + (job.Duration / 2) >= nextKeyframe;
        if (isDue)
        {
            BeginGroup(job.Timestamp, job.Duration);
        }

        bool isWanted = isKeyframeWanted;
        if (isWanted)
        {
            isKeyframeWanted = false;
        }

        group.Frames++;
        encoder.Encode(job.Frame, job.Timestamp, asKeyframe: isDue || isWanted);
    }

    private void BeginGroup(long timestamp, long duration)
    {
        nextKeyframe += (((timestamp + (duration / 2) - nextKeyframe) / keyframeTicks) + 1) * keyframeTicks;

        // A group that an outage has stretched says nothing about the frame rate.
        if (group.Frames > 1 && timestamp - group.Start < keyframeTicks * 3 / 2)
        {
            encoder!.AdaptToInterval((timestamp - group.Start) / group.Frames);
        }

        group = (timestamp, 0);
    }

    private void Send(MediaPacket packet)
    {
        outputs.Send(packet, tracks!);
        if (packet.IsVideo)
        {
            SendSideTracks(until: packet.Timestamp);
        }
    }

    private void SendSideTracks(long until) =>
        (tracks is null ? null : sideTracks)?.Take(until, sendSideUnit ??= (pid, unit, due) =>
    {
        sideUnit.SetSideUnit(pid, unit, due);
        outputs.Send(sideUnit, tracks!);
    });
}
