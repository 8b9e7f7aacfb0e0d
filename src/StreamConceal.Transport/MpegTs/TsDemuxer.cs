using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.MpegTs;

/// <summary>Takes the tracks of one program out of an MPEG-TS, from a file, from UDP or from RTP (RFC 2250 §2).</summary>
internal sealed class TsDemuxer : IByteStreamReader, IVideoDepacketizer
{
    public const int PacketsPerDatagram = 7;

    private const int ScrambledPacketsToRefuse = 64;

    /// <summary>Four times what DVB allows between two tables.</summary>
    private static readonly TimeSpan LongestWaitForTables = TimeSpan.FromSeconds(2);

    private readonly TsFramer framer = new();
    private readonly ProgramTables tables;
    private readonly ProgramOutlet outlet;
    private readonly SideTrackReader? sideTracks;
    private readonly ILogger logger;

    /// <summary>The packets that came before the tables which say what they are.</summary>
    private readonly DatagramQueue early = new(2 * InputLimits.TsPreludePackets * TsPacket.Length);
    private readonly (TsFramer Framer, PesStream Video) saved = (new(), new());
    private ProgramMap? program;
    private PesStream video = new();
    private PesStream audio = new();
    private int scrambled;
    private long earlyDropped;

    /// <param name="assembler">Takes the video.</param>
    /// <param name="audioOutlet">Takes the first AAC track.</param>
    /// <param name="stream">Which of the programs with video, counted from 1.</param>
    /// <param name="logger">Is told of each track that goes nowhere.</param>
    /// <param name="sideTracks">Takes every track but the video, untouched.</param>
    public TsDemuxer(
        AccessUnitAssembler assembler, AudioOutlet audioOutlet, int? stream, ILogger logger, SideTrackQueue? sideTracks = null)
    {
        (tables, this.logger) = (new ProgramTables(stream ?? 1), logger);
        this.sideTracks = sideTracks is null ? null : new SideTrackReader(sideTracks);
        outlet = new ProgramOutlet(assembler, audioOutlet) { OnPlaced = this.sideTracks is { } reader ? reader.Follow : null };
    }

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
            if (packet.IsBroken || packet.Pid == TsPacket.NullPid || (outlet.IsReplaying && packet.Pid != program?.Video!.Id))
            {
                continue;
            }

            if (program is null)
            {
                Hold(packet, arrival);
            }
            else if (!Route(packet, arrival))
            {
                tables.Read(packet);
                Adopt();
            }
        }

        string? refusal = scrambled >= ScrambledPacketsToRefuse ? "is scrambled, which is not supported" : tables.Refusal;
        if (refusal is not null && !outlet.HasDelivered)
        {
            throw new InputException($"{Name} is an MPEG-TS that {refusal}");
        }
    }

    public void OnPacket(in RtpPacket packet, TimeSpan arrival, int lostBefore)
    {
        if (lostBefore > 0)
        {
            framer.Discard();
        }

        if (lostBefore * PacketsPerDatagram >= 16)
        {
            video.Distrust();
            (outlet.IsReplaying ? null : audio)?.Distrust();
        }

        Read(packet.Payload, arrival);
    }

    public bool TrySave()
    {
        saved.Framer.CopyFrom(framer);
        saved.Video.CopyFrom(video);
        return !outlet.IsHolding;
    }

    public void Restore()
    {
        framer.CopyFrom(saved.Framer);
        video.CopyFrom(saved.Video);
    }

    public void Complete()
    {
        if (program is null)
        {
            tables.Settle();
            Adopt();
        }

        outlet.Complete();
        sideTracks?.Complete();
    }

    private void Hold(in TsPacket packet, TimeSpan arrival)
    {
        tables.Read(packet);
        early.Add(new Datagram(packet.Bytes, arrival, default, default));
        if (early.Count > InputLimits.TsPreludePackets || arrival - early.First.Time > LongestWaitForTables)
        {
            tables.Settle();
        }

        Adopt();
        if (early.Count > InputLimits.TsPreludePackets)
        {
            early.RemoveFirst();
            earlyDropped++;
        }
    }

    private void Adopt()
    {
        if (tables.Chosen is not { } chosen || ReferenceEquals(chosen, program))
        {
            return;
        }

        Explain(chosen);
        video = chosen.Video!.Id == program?.Video!.Id ? video : new PesStream();
        audio = chosen.Audio?.Id == program?.Audio?.Id ? audio : new PesStream();
        (program, outlet.ExpectsAudio) = (chosen, chosen.Audio is not null);
        outlet.SetCodec(chosen.Video.Codec!.Value);
        sideTracks?.Adopt(chosen);
        for (; early.Count > 0; early.RemoveFirst())
        {
            Route(new TsPacket(early.First.Payload), early.First.Time);
        }
    }

    private void Explain(ProgramMap chosen)
    {
        if (program is null && tables.ProgramCount > 1)
        {
            logger.TakingProgram(chosen.Number, tables.ProgramCount);
        }

        if (program is null && earlyDropped > 0)
        {
            logger.TablesCameLate(earlyDropped);
        }

        IEnumerable<string> others = chosen.Tracks.Except([chosen.Video!, chosen.Audio!]).Select(track => track.ToString());
        foreach (string track in others.Except(program?.Tracks.Select(track => track.ToString()) ?? []))
        {
            if (sideTracks is null)
            {
                logger.TrackLeftOut(track, "only an MPEG-TS output keeps it");
            }
            else
            {
                logger.TrackKeptInMpegTs(track);
            }
        }
    }

    /// <summary>False unless the packet is of the video or the audio.</summary>
    private bool Route(in TsPacket packet, TimeSpan arrival)
    {
        (outlet.IsReplaying ? null : sideTracks)?.Read(packet);
        bool isVideo = packet.Pid == program!.Video!.Id;
        if (!isVideo && packet.Pid != program.Audio?.Id)
        {
            return false;
        }

        if (packet.IsScrambled)
        {
            scrambled = Math.Min(scrambled + 1, ScrambledPacketsToRefuse);
        }
        else if (!isVideo && audio.TryRead(packet, out PesPiece sound))
        {
            outlet.OnAac(sound, arrival);
        }
        else if (isVideo && video.TryRead(packet, out PesPiece piece))
        {
            if (piece.Lost > 0)
            {
                OnLoss?.Invoke(piece.Lost);
            }

            sideTracks?.NoteVideo(piece.Timestamp);
            outlet.OnVideo(piece, arrival);
        }

        return true;
    }
}
