using StreamConceal.Codecs.Encoders;
using StreamConceal.Codecs.Muxing;

namespace StreamConceal.Codecs.Files;

/// <summary>Encodes frames at a steady rate into an .mp4, .mkv, .ts or .264 file, replacing any that is there.</summary>
internal sealed class VideoFileWriter(string path, FrameRate rate, EncoderSettings? settings = null) : IDisposable
{
    private readonly MuxerTarget target = MuxerTarget.ForFile(path);
    private VideoEncoder? encoder;
    private Muxer? muxer;
    private long frames;

    /// <summary>The first frame fixes the size, and later ones are scaled to it.</summary>
    public void Write(VideoFrame frame)
    {
        encoder ??= new VideoEncoder(VideoFormat.Of(frame).ToYuv420(), rate, settings ?? new(), OnPacket);
        encoder.Encode(frame, frames++ * FrameRate.ClockRate * rate.Denominator / rate.Numerator);
    }

    /// <summary>Completes the file.</summary>
    public void Finish()
    {
        encoder?.Finish();
        muxer?.Finish();
    }

    public void Dispose()
    {
        encoder?.Dispose();
        muxer?.Dispose();
    }

    private void OnPacket(MediaPacket packet)
    {
        muxer ??= new Muxer(target, new VideoTrack(encoder!.Format, rate), null, packet);
        muxer.Write(packet);
    }
}
