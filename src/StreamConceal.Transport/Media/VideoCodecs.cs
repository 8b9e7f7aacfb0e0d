using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Bitstream.H265;

namespace StreamConceal.Transport.Media;

/// <summary>The one place where reception names the codecs.</summary>
internal static class VideoCodecs
{
    private static readonly VideoSyntax[] Syntaxes = [new H264Syntax(), new H265Syntax()];

    public static ReadOnlySpan<VideoSyntax> All => Syntaxes;

    extension(VideoCodec codec)
    {
        public VideoSyntax Syntax => Syntaxes[(int)codec];
    }
}
