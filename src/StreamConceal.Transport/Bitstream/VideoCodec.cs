namespace StreamConceal.Transport.Bitstream;

internal enum VideoCodec
{
    H264,
    H265,
}
