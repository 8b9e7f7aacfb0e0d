using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Cli.Impair;

/// <summary>Records the video that a receiver gets, holes and all, from its first keyframe on.</summary>
internal sealed class DamagedFileWriter(string path) : IMediaSink, IDisposable
{
    /// <summary>A decoding time must precede every picture still to come, and none is reordered further than this.</summary>
    private const int Reordered = 17;

    private readonly Queue<(byte[] Data, long Timestamp, bool IsKeyframe)> held = [];
    private readonly MediaPacket packet = new();
    private IPictureSequence? sequence;
    private VideoTrack? track;
    private OutputFile? file;
    private Muxer? muxer;
    private long latest;

    public static bool Writes(string path) => MuxerTarget.ContainerOf(path) is "mpegts" or "mp4";

    public void OnVideo(in AccessUnit unit)
    {
        VideoSyntax syntax = unit.Info.Codec.Syntax;
        (List<byte> data, bool hasSlice, bool isKeyframe) = ([], false, false);
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit.Data))
        {
            // Other decoders would skip a unit that is marked as cut, good start and all.
            data.AddRange([0, 0, 0, 1, (byte)(nal[0] & ~NalInfo.CutBit), .. nal[1..]]);
            (hasSlice, isKeyframe) = (hasSlice || syntax.Describe(nal).IsSlice, isKeyframe || syntax.Describe(nal).IsKeyframe);
        }

        if (track is null && isKeyframe && (sequence ??= syntax.NewSequence()).Read(unit.Data) is { } header)
        {
            track = new(new(header.Width, header.Height), new FrameRate(30),
                ParameterSetsChange: true)
            { IsH265 = syntax.Codec == VideoCodec.H265 };
        }

        if (track is not null && hasSlice)
        {
            held.Enqueue(([.. data], latest = unit.Info.Timestamp ?? latest + track.Rate.Interval, isKeyframe));
            WriteAllBut(Reordered);
        }
    }

    public void OnCaughtUp()
    {
    }

    public void OnAudioFormat(AudioFormat format)
    {
    }

    public void OnAudio(ReadOnlySpan<byte> frame, long timestamp)
    {
    }

    /// <exception cref="InputException">There was nothing to write.</exception>
    public void Finish()
    {
        WriteAllBut(0);
        (muxer ?? throw new InputException($"{path} was not written: no keyframe of H.264 or H.265 got through")).Finish();
    }

    public void Dispose()
    {
        muxer?.Dispose();
        file?.Dispose();
        packet.Dispose();
    }

    private void WriteAllBut(int count)
    {
        while (held.Count > count)
        {
            long decodingTime = held.Select((later, distance) => later.Timestamp - distance).Min();
            (byte[] data, long timestamp, bool isKeyframe) = held.Dequeue();
            packet.SetVideo(data, isKeyframe);
            packet.Retime(timestamp, track!.Rate.Interval, decodingTime);
            file ??= OutputFiles.Create(path, IfExists.Replace);
            muxer ??= new Muxer(MuxerTarget.ForStream(MuxerTarget.ContainerOf(path)!, file, path), track, null, packet);
            muxer.Write(packet);
        }
    }
}
