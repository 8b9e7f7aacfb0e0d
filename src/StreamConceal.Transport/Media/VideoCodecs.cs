using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Bitstream.H265;

namespace StreamConceal.Transport.Media;

/// <summary>The one place where reception names the codecs.</summary>
internal static class VideoCodecs
{
    private static readonly VideoSyntax[] Syntaxes = [new H264Syntax(), new H265Syntax()];

    public static ReadOnlySpan<VideoSyntax> All => Syntaxes;

    /// <summary>Looks in Annex B for the parameter set that opens a stream, and gives its codec.</summary>
    public static VideoCodec? FindOpening(ReadOnlySpan<byte> bytes)
    {
        foreach (ReadOnlySpan<byte> unit in new AnnexBUnits(bytes))
        {
            foreach (VideoSyntax syntax in All)
            {
                if (unit.Length > syntax.HeaderLength
                    && syntax.OpensStream(unit[..syntax.HeaderLength], unit[syntax.HeaderLength..]))
                {
                    return syntax.Codec;
                }
            }
        }

        return null;
    }

    extension(VideoCodec codec)
    {
        public VideoSyntax Syntax => Syntaxes[(int)codec];
    }
}
