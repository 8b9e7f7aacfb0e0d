using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Outputs.Destinations;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Turns jobs into one coded stream of a fixed size, with keyframes at regular times.</summary>
internal sealed class StreamEncoder(EncoderSettings settings, TimeSpan keyframeInterval, bool isMixed, PacketFanOut outputs)
    : IDisposable
{
    private readonly long keyframeTicks = MediaTime.ToTicks(keyframeInterval);
    private H264Encoder? encoder;
    private StreamTracks? tracks;
    private bool isEncoding;
    private long nextKeyframe;
    private (long Start, int Frames) group;
    private volatile bool isKeyframeWanted;

    /// <summary>Lets a newcomer start without waiting. Any thread may call it.</summary>
    public void RequestKeyframe() => isKeyframeWanted = true;

    public void Process(EncodingJob job)
    {
        if (tracks is null && job.Frame.IsEmpty)
        {
            return;
        }

        tracks ??= new(new VideoTrack(VideoFormat.Of(job.Frame).ToYuv420(), FrameRate.FromInterval(job.Duration), isMixed), null);
        if (!ReferenceEquals(tracks.Audio, job.AudioTrack))
        {
            tracks = tracks with { Audio = job.AudioTrack };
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

    /// <summary>Sends what x264 still holds, and closes it.</summary>
    public void Finish()
    {
        encoder?.Finish();
        Dispose();
    }

    public void Dispose()
    {
        encoder?.Dispose();
        encoder = null;
    }

    private void SendPicture(EncodingJob job)
    {
        if (!job.Original.Data.IsEmpty)
        {
            if (encoder?.HoldsFrames == true)
            {
                Finish();
            }

            isEncoding = false;
            Send(job.Original);
            return;
        }

        encoder ??= new H264Encoder(tracks!.Video.Format, tracks.Video.Rate, settings, Send);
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

    private void Send(MediaPacket packet) => outputs.Send(packet, tracks!);
}
