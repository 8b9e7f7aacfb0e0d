using System.Buffers;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.MpegTs;

/// <summary>Takes the video and the audio that come out of an MPEG-TS or an MPEG-PS, on one clock.</summary>
internal sealed class ProgramOutlet(AccessUnitAssembler assembler, AudioOutlet outlet)
{
    /// <summary>For a gap whose counter cannot tell how many pictures it took; their timestamps will.</summary>
    public const int MostPicturesInAGap = 1000;

    private static readonly TimeSpan LongestWaitForAudio = TimeSpan.FromSeconds(1);

    private readonly AdtsReader adts = new(outlet, assembler.Clock);

    /// <summary>
    /// The video's first pieces. Outputs need the audio format before the first picture, and no table gives it.
    /// </summary>
    private (List<HeldPiece> Pieces, ArrayBufferWriter<byte> Bytes)? prelude = ([], new());

    /// <summary>The timestamp for the next samples of G.711, unless a loss has made it unknown.</summary>
    private long? nextSamples;

    /// <summary>Whether the program declares AAC.</summary>
    public bool ExpectsAudio { get; set; }

    /// <summary>Is told each timestamp of the video as it was sent, and its place on the stream's line.</summary>
    public Action<long, long>? OnPlaced { get; init; }

    public bool HasDelivered => assembler.PicturesDelivered > 0;

    /// <summary>What it holds cannot be saved for a replay.</summary>
    public bool IsHolding => prelude is not null;

    /// <inheritdoc cref="AccessUnitAssembler.IsReplaying"/>
    public bool IsReplaying => assembler.IsReplaying;

    public void SetCodec(VideoCodec codec) => assembler.SetCodec(codec);

    public void Announce(AudioFormat format)
    {
        outlet.Announce(format);
        EndPrelude();
    }

    public void OnVideo(in PesPiece piece, TimeSpan arrival, int picturesAtMost = MostPicturesInAGap)
    {
        if (prelude is not var (pieces, bytes))
        {
            Deliver(piece, arrival, picturesAtMost);
            return;
        }

        pieces.Add(new(bytes.WrittenCount, piece.Data.Length, piece.Lost, piece.Timestamp, piece.IsLast, arrival));
        bytes.Write(piece.Data);
        if (!ExpectsAudio || outlet.Format is not null || arrival - pieces[0].Arrival > LongestWaitForAudio
            || pieces.Count == InputLimits.TsPreludePackets
            || bytes.WrittenCount > InputLimits.TsPreludePackets * TsPacket.Length)
        {
            EndPrelude();
        }
    }

    public void OnAac(in PesPiece piece, TimeSpan arrival)
    {
        if (piece.Lost > 0)
        {
            adts.Lose();
        }

        if (piece.Timestamp is { } timestamp)
        {
            if (prelude is not null && AdtsReader.FindFormat(piece.Data) is { } format)
            {
                Announce(format);
            }

            adts.Stamp(timestamp);
        }

        for (int at = 0; at < piece.Data.Length; at += TsPacket.Length)
        {
            adts.Append(piece.Data[at..Math.Min(piece.Data.Length, at + TsPacket.Length)], arrival);
        }
    }

    /// <summary>Takes a whole PES packet of the G.711 that has been announced.</summary>
    public void OnSamples(in PesPiece piece, TimeSpan arrival)
    {
        long? timestamp = piece.Timestamp ?? (piece.Lost > 0 ? null : nextSamples);
        outlet.Send(piece.Data, timestamp is { } raw ? assembler.Clock.Project(raw, arrival) : null);
        nextSamples = timestamp + ((long)piece.Data.Length * AccessUnit.ClockRate / outlet.Format!.SampleRate);
    }

    public void Complete()
    {
        EndPrelude();
        assembler.Finish(isCut: false);
    }

    private void EndPrelude()
    {
        if (prelude is var (pieces, bytes))
        {
            prelude = null;
            foreach (HeldPiece held in pieces)
            {
                ReadOnlySpan<byte> data = bytes.WrittenSpan.Slice(held.Start, held.Length);
                PesPiece piece = new() { Data = data, Lost = held.Lost, Timestamp = held.Timestamp, IsLast = held.IsLast };
                Deliver(piece, held.Arrival, MostPicturesInAGap);
            }
        }
    }

    private void Deliver(in PesPiece piece, TimeSpan arrival, int picturesAtMost)
    {
        if (piece.Lost > 0)
        {
            assembler.Lose(piece.Lost, picturesAtMost);
        }

        if (piece.Timestamp is { } timestamp)
        {
            assembler.Stamp(timestamp, arrival);
            if (OnPlaced is not null && !IsReplaying && assembler.Clock.Project(timestamp, arrival) is { } place)
            {
                OnPlaced(timestamp, place);
            }
        }

        assembler.Append(piece.Data, arrival);
        if (piece.IsLast)
        {
            assembler.MarkEnd();
        }
    }

    private readonly record struct HeldPiece(int Start, int Length, int Lost, long? Timestamp, bool IsLast, TimeSpan Arrival);
}
