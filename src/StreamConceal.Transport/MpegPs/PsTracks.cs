using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Transport.MpegPs;

/// <summary>
/// Learns what the streams of an MPEG-PS hold, from its map (H.222.0 §2.5.4) or else from their content. Takes the audio,
/// and names each stream that is left out.
/// </summary>
internal sealed class PsTracks(ProgramOutlet outlet, PsVideo video, ILogger logger)
{
    private const byte SystemHeader = 0xBB;
    private const byte Map = 0xBC;
    private const byte Private = 0xBD;

    // The stream types of GB/T 28181, annex C.
    private const byte ALaw = 0x90;
    private const byte MuLaw = 0x91;

    /// <summary>A map comes with each keyframe, so a stream that has sent this many packets without one will get none.</summary>
    private const int PacketsBeforeNaming = 500;

    private static readonly AudioFormat ALawFormat = new(AudioCodec.ALaw, 8000, 1, default);
    private static readonly AudioFormat MuLawFormat = ALawFormat with { Codec = AudioCodec.MuLaw };

    private readonly byte[] types = new byte[256];

    /// <summary>By stream id: how many packets went nowhere, up to the one at which that was said.</summary>
    private readonly int[] leftOut = new int[256];
    private byte? videoId;
    private byte? audioId;
    private bool hasMap;
    private bool followsLoss;

    /// <summary>The video's format, if we cannot repair it.</summary>
    public string? OtherVideo { get; private set; }

    /// <summary>Whether a stream id is that of the first video.</summary>
    public bool IsTheVideo(byte id) => PesHeader.IsVideoId(id) && id == (videoId ??= id);

    /// <summary>Looks for the start codes of older codecs, which no map need name.</summary>
    public void NoteVideo(ReadOnlySpan<byte> payload) => OtherVideo ??= payload switch
    {
        [0, 0, 1, 0xB3, ..] => "MPEG-2 video",
        [0, 0, 1, 0xB0 or 0xB6, ..] => "MPEG-4 video",
        _ => null,
    };

    public void Lose() => followsLoss |= !outlet.IsReplaying;

    /// <summary>Takes a whole packet that is not of the video.</summary>
    public void Read(ReadOnlySpan<byte> packet, TimeSpan arrival)
    {
        if (outlet.IsReplaying)
        {
            return;
        }

        byte id = packet[3];
        if (id == Map && packet.Length >= 12)
        {
            ReadMap(packet[(10 + ProgramMap.Loop(packet[8..]).Length)..]);
        }
        else if (id == SystemHeader && packet.Length >= 12 && !hasMap && audioId is null)
        {
            outlet.ExpectsAudio = packet[9] >> 2 > 0 && !leftOut.AsSpan().ContainsAnyExcept(0);
        }
        else if (id is Private or (>= 0xC0 and < 0xF0) or 0xFC && PesHeader.Read(packet) is { } header)
        {
            PesPiece piece = new() { Data = packet[header.Length..], Timestamp = header.Timestamp, Lost = followsLoss ? 1 : 0 };
            ReadStream(id, piece, arrival);
        }
    }

    private static string Describe(byte id, byte type, ReadOnlySpan<byte> data) => (id, type) switch
    {
        (_, ALaw or MuLaw) => "G.711 audio",
        (_, 0x92) => "G.722.1 audio",
        (_, 0x93) => "G.723.1 audio",
        (_, 0x96) => "G.726 audio",
        (_, 0x99) => "G.729 audio",
        (_, 0x9B) => "SVAC audio",
        ( >= 0xE0, 0x80) => "SVAC video",

        // The first byte is the number of a DVD's substream.
        (Private, _) => data switch
        {
            [>= 0x20 and < 0x40, ..] => "DVD subtitles",
            [>= 0x80 and < 0x88, ..] or [0x0B, 0x77, ..] => "AC-3 audio",
            [>= 0x88 and < 0x90, ..] => "DTS audio",
            [>= 0xA0 and < 0xA8, ..] => "PCM audio",
            _ => "private data",
        },
        (_, not 0) => new ProgramTrack(id, type, []).Format,
        ( < 0xE0, _) => data is [0xFF, >= 0xE0, ..] ? "MPEG audio" : "audio that no map names",
        _ => id == 0xFC ? "metadata" : "second video",
    };

    /// <summary>Cameras get its checksum wrong, so that is not looked at.</summary>
    private void ReadMap(ReadOnlySpan<byte> rest)
    {
        (hasMap, outlet.ExpectsAudio) = (true, false);
        for (rest = rest.Length < 2 ? default
            : ProgramMap.Loop(rest); rest.Length >= 4; rest = rest[(4 + ProgramMap.Loop(rest[2..]).Length)..])
        {
            (byte type, byte id) = (rest[0], rest[1]);
            types[id] = type;
            if (IsTheVideo(id))
            {
                video.Codec = ProgramTrack.CodecOf(type) ?? video.Codec;
                OtherVideo = ProgramTrack.CodecOf(type) is null && type != 0 ? Describe(id, type, default) : null;
            }
            else if (IsTheAudio(id))
            {
                outlet.ExpectsAudio = true;
                if (type != ProgramTrack.Aac)
                {
                    outlet.Announce(type == ALaw ? ALawFormat : MuLawFormat);
                }
            }
        }
    }

    private bool IsTheAudio(byte id) =>
        PesHeader.IsAudioId(id) && types[id] is ProgramTrack.Aac or ALaw or MuLaw && id == (audioId ??= id);

    private void ReadStream(byte id, in PesPiece piece, TimeSpan arrival)
    {
        // G.711 can look like anything once, but only at its start does a stream get the chance.
        if (types[id] == 0 && leftOut[id] == 0 && PesHeader.IsAudioId(id) && AdtsReader.FindFormat(piece.Data) is not null)
        {
            types[id] = ProgramTrack.Aac;
        }

        if (!IsTheAudio(id))
        {
            LeaveOut(id, piece.Data);
            return;
        }

        followsLoss = false;
        if (types[id] == ProgramTrack.Aac)
        {
            outlet.OnAac(piece, arrival);
        }
        else
        {
            outlet.OnSamples(piece, arrival);
        }
    }

    private void LeaveOut(byte id, ReadOnlySpan<byte> data)
    {
        // While the video's codec is unknown, the stream has been joined between two maps.
        if (leftOut[id] < PacketsBeforeNaming && (++leftOut[id] == PacketsBeforeNaming || hasMap || video.Codec is not null))
        {
            leftOut[id] = PacketsBeforeNaming;
            outlet.ExpectsAudio &= hasMap;
            string track = $"{Describe(id, types[id], data)} (stream 0x{id:X2})";
            logger.TrackLeftOut(track, "of an MPEG-PS, one video and one track of AAC or G.711 are carried");
        }
    }
}
