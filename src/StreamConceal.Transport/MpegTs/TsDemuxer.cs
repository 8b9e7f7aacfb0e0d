using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.MpegTs;

/// <summary>
/// Takes the H.264 and the AAC of one program out of an MPEG-TS, from a file, from UDP or from RTP (RFC 2250 §2).
/// </summary>
internal sealed class TsDemuxer(AccessUnitAssembler assembler, AudioOutlet outlet, int? stream, ILogger logger)
    : IByteStreamReader, IVideoDepacketizer
{
    public const int PacketsPerDatagram = 7;

    /// <summary>The counter cannot tell how many pictures a gap took; their timestamps will.</summary>
    private const int MostPicturesInAGap = 1000;
    private const int ScrambledPacketsToRefuse = 64;

    private static readonly TimeSpan LongestWaitForAudio = TimeSpan.FromSeconds(1);

    private readonly TsFramer framer = new();
    private readonly ProgramTables tables = new(stream ?? 1);
    private readonly AdtsReader adts = new(outlet, assembler.Clock);
    private readonly (TsFramer Framer, PesStream Video) saved = (new(), new());
    private TsProgram program;
    private PesStream video = new();
    private PesStream audio = new();
    private int scrambled;

    /// <summary>
    /// The video's first packets. Outputs need the audio format before the first picture, and no table gives it.
    /// </summary>
    private DatagramQueue? prelude = new(2 * InputLimits.TsPreludePackets * TsPacket.Length);

    /// <summary>Names the input in messages.</summary>
    public string Name { get; init; } = "The input";

    /// <summary>Told of each gap in the video, in transport packets.</summary>
    public Action<int>? OnLoss { get; init; }

    /// <exception cref="InputException">There has been no picture, and it is clear that none will come.</exception>
    public void Read(ReadOnlySpan<byte> bytes, TimeSpan arrival)
    {
        framer.Append(bytes);
        while (framer.TryRead(out TsPacket packet))
        {
            if (!packet.IsBroken && (!assembler.IsReplaying || packet.Pid == program.VideoPid))
            {
                Route(packet, arrival);
            }
        }

        string? refusal = scrambled >= ScrambledPacketsToRefuse ? "is scrambled, which is not supported" : tables.Refusal;
        if (refusal is not null && assembler.PicturesDelivered == 0)
        {
            throw new InputException($"{Name} is an MPEG-TS that {refusal}");
        }
    }

    public void OnPacket(in RtpPacket packet, TimeSpan arrival, int lostBefore)
    {
        if (lostBefore * PacketsPerDatagram >= 16)
        {
            video.Distrust();
            (assembler.IsReplaying ? null : audio)?.Distrust();
        }

        Read(packet.Payload, arrival);
    }

    public bool TrySave()
    {
        saved.Framer.CopyFrom(framer);
        saved.Video.CopyFrom(video);
        return prelude is null;
    }

    public void Restore()
    {
        framer.CopyFrom(saved.Framer);
        video.CopyFrom(saved.Video);
    }

    public void Complete()
    {
        EndPrelude();
        assembler.Finish(isCut: false);
    }

    private void Route(TsPacket packet, TimeSpan arrival)
    {
        if (packet.Pid != program.VideoPid && packet.Pid != program.AudioPid)
        {
            tables.Read(packet);
            Adopt(tables.Chosen ?? program);
        }
        else if (packet.IsScrambled)
        {
            scrambled = Math.Min(scrambled + 1, ScrambledPacketsToRefuse);
        }
        else if (packet.Pid == program.AudioPid)
        {
            ReadAudio(packet, arrival);
        }
        else if (prelude is null)
        {
            ReadVideo(packet, arrival);
        }
        else
        {
            prelude.Add(new Datagram(packet.Bytes, arrival, default, default));
            if (program.AudioPid is null || outlet.Format is not null || prelude.Count == InputLimits.TsPreludePackets
                || arrival - prelude.First.Time > LongestWaitForAudio)
            {
                EndPrelude();
            }
        }
    }

    private void Adopt(TsProgram chosen)
    {
        if (chosen == program)
        {
            return;
        }

        if (chosen is { AudioPid: null, OtherAudio: { } other })
        {
            logger.AudioLeftOut($"it is {other}, and only AAC in ADTS is carried from MPEG-TS");
        }

        video = chosen.VideoPid == program.VideoPid ? video : new PesStream();
        audio = chosen.AudioPid == program.AudioPid ? audio : new PesStream();
        program = chosen;
    }

    private void EndPrelude()
    {
        (DatagramQueue? held, prelude) = (prelude, null);
        for (; held?.Count > 0; held.RemoveFirst())
        {
            ReadVideo(new TsPacket(held.First.Payload), held.First.Time);
        }
    }

    private void ReadVideo(TsPacket packet, TimeSpan arrival)
    {
        if (!video.TryRead(packet, out PesPiece piece))
        {
            return;
        }

        if (piece.Lost > 0)
        {
            OnLoss?.Invoke(piece.Lost);
            assembler.Lose(piece.Lost, MostPicturesInAGap);
        }

        if (piece.Timestamp is { } timestamp)
        {
            assembler.Stamp(timestamp, arrival);
        }

        assembler.Append(piece.Data, arrival);
        if (piece.IsLast)
        {
            assembler.MarkEnd();
        }
    }

    private void ReadAudio(TsPacket packet, TimeSpan arrival)
    {
        if (!audio.TryRead(packet, out PesPiece piece))
        {
            return;
        }

        if (piece.Lost > 0)
        {
            adts.Lose();
        }

        if (piece.Timestamp is { } timestamp)
        {
            if (prelude is not null && AdtsReader.FindFormat(piece.Data) is { } format)
            {
                outlet.Announce(format);
                EndPrelude();
            }

            adts.Stamp(timestamp);
        }

        adts.Append(piece.Data, arrival);
    }
}
