using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>
/// An MPEG-TS like the input's, with our video in the place of its own. FFmpeg's muxer would rewrite the other tracks, and
/// knows no SCTE 35.
/// </summary>
/// <param name="output">A muxer without tracks, which takes the bytes.</param>
/// <param name="program">The input's.</param>
/// <param name="isH265">The codec of our video.</param>
internal sealed class ProgramMuxer(Muxer output, KeptProgram program, bool isH265) : IMuxer
{
    private readonly TsWriter writer = new(isH265 ? VideoCodec.H265 : VideoCodec.H264);

    /// <summary>Its tracks may change at any time.</summary>
    public KeptProgram Program { get; set; } = program;

    /// <summary>Leaves out plain audio, which comes untouched among the other tracks.</summary>
    public void Write(MediaPacket packet) => output.WriteBytes(
        packet.SidePid is { } pid ? writer.WriteUnit(pid, packet.Data)
        : packet.IsVideo ? writer.WritePicture(Program, packet.Data, packet.Timestamp, packet.DecodingTime, packet.IsKeyframe)
        : []);

    public void Finish() => output.Finish();

    public void Dispose() => output.Dispose();
}
