using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Files;

/// <summary>Reads the coded H.264 or H.265 pictures and the audio of a file, as far as it can be read.</summary>
internal sealed unsafe class CodedFileReader : IDisposable
{
    private readonly Demuxer file;
    private readonly AnnexBConverter converter;
    private bool parameterSetsAreDue = true;

    private CodedFileReader(Demuxer file)
    {
        this.file = file;
        converter = new AnnexBConverter(IsH265);
        converter.Configure(SetUpBytes(file.Video->codecpar));
        if (file.Audio != null)
        {
            AVCodecParameters* audio = file.Audio->codecpar;
            string codec = ffmpeg.avcodec_get_name(audio->codec_id);
            Audio = new FileAudio(codec, audio->sample_rate, audio->ch_layout.nb_channels, SetUpBytes(audio).ToArray());
        }
    }

    public bool IsH265 => file.Video->codecpar->codec_id == AVCodecID.AV_CODEC_ID_HEVC;

    /// <summary>Null if the file has no sound.</summary>
    public FileAudio? Audio { get; }

    /// <summary>By how many frames display may lag behind decoding; zero without B-frames.</summary>
    public int ReorderDepth => file.Video->codecpar->video_delay;

    public FrameRate FrameRate => file.FrameRate;

    /// <summary>As the container states it.</summary>
    public (int Width, int Height) Size => (file.Video->codecpar->width, file.Video->codecpar->height);

    /// <summary>The share of the file that has been read.</summary>
    public double Progress => file.Progress;

    /// <inheritdoc cref="Demuxer.Damage"/>
    public string? Damage => file.Damage;

    /// <exception cref="CodecException">The file cannot be read, or its video is neither H.264 nor H.265.</exception>
    public static CodedFileReader Open(string path) =>
        TryOpen(path, out string codec) ?? throw new CodecException($"the video in {path} is {codec}, not H.264 or H.265");

    /// <summary>Returns null if the video has another codec, and names that.</summary>
    /// <exception cref="CodecException">The file cannot be read.</exception>
    public static CodedFileReader? TryOpen(string path, out string codec)
    {
        Demuxer file = new(path);
        AVCodecID id = file.Video->codecpar->codec_id;
        codec = ffmpeg.avcodec_get_name(id);
        if (id is AVCodecID.AV_CODEC_ID_H264 or AVCodecID.AV_CODEC_ID_HEVC)
        {
            return new CodedFileReader(file);
        }

        file.Dispose();
        return null;
    }

    /// <summary>Gives packets in the file's order. The first picture and every keyframe start with the parameter sets.</summary>
    public bool Read(out FilePacket packet)
    {
        while (file.Read())
        {
            AVPacket* read = file.Packet;
            bool isAudio = file.Audio != null && read->stream_index == file.Audio->index;
            if (isAudio || read->stream_index == file.Video->index)
            {
                AVStream* stream = isAudio ? file.Audio : file.Video;
                packet = new FilePacket
                {
                    Data = isAudio ? new ReadOnlySpan<byte>(read->data, read->size) : ToAnnexB(read),
                    IsAudio = isAudio,
                    Timestamp = file.ToTicks(read->pts, stream),
                    DecodingTime = file.ToTicks(read->dts, stream),
                };
                return true;
            }
        }

        packet = default;
        return false;
    }

    public void Dispose() => file.Dispose();

    private static ReadOnlySpan<byte> SetUpBytes(AVCodecParameters* track) => new(track->extradata, track->extradata_size);

    private ReadOnlySpan<byte> ToAnnexB(AVPacket* picture)
    {
        ulong size = 0;
        byte* newSetUp = ffmpeg.av_packet_get_side_data(picture, AVPacketSideDataType.AV_PKT_DATA_NEW_EXTRADATA, &size);
        if (newSetUp != null)
        {
            converter.Configure(new ReadOnlySpan<byte>(newSetUp, (int)size));
        }

        bool withParameterSets = parameterSetsAreDue || newSetUp != null || (picture->flags & ffmpeg.AV_PKT_FLAG_KEY) != 0;
        parameterSetsAreDue = false;
        return converter.Convert(new ReadOnlySpan<byte>(picture->data, picture->size), withParameterSets);
    }
}
