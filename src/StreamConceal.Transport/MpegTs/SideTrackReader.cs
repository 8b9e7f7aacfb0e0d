using System.Buffers.Binary;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.MpegTs;

/// <summary>
/// Collects the PES packets and sections of the tracks beside the video. One that has lost a packet is left out. Their times
/// stay as they are, except where a jump has been taken out of the video's: then they move with it.
/// </summary>
internal sealed class SideTrackReader(SideTrackQueue queue)
{
    /// <summary>The assumed lead of a sender without a clock reference, and the most that is believed.</summary>
    private const long UsualLead = AccessUnit.ClockRate * 7 / 10, LongestLead = 3 * AccessUnit.ClockRate;

    private const byte SpliceTable = 0xFC;

    private Dictionary<int, Track> tracks = [];
    private ProgramMap? map;
    private long? clock;
    private long? lead;
    private long due;

    // By how much the sender's timestamps exceed the stream's line: now, and before their latest jump.
    private long? offset;
    private long? offsetBefore;

    public void Adopt(ProgramMap program)
    {
        ProgramTrack[] kept = [.. program.Tracks.Where(track => track == program.Video || queue.Keeps(track))];
        map = new ProgramMap(program.Number, program.Pid, program.ClockPid, program.Info, kept)
        {
            TransportStreamId = program.TransportStreamId,
            Service = program.Service,
        };
        tracks = kept.Except([program.Video!])
            .ToDictionary(track => track.Id, track => tracks.GetValueOrDefault(track.Id) ?? new Track(track));
        queue.Program = queue.Program is { } known ? known with { Map = map } : null;
    }

    /// <summary>A piece of video has come, with or without a timestamp.</summary>
    public void NoteVideo(long? timestamp) =>
        lead ??= timestamp is null
            ? null
            : ((timestamp - clock) & PesHeader.TimeMask) is <= LongestLead and var seen ? seen : UsualLead;

    /// <summary>A picture with the timestamp <paramref name="sent"/> has this place on the stream's line.</summary>
    public void Follow(long sent, long place)
    {
        long current = (sent - place) & PesHeader.TimeMask;
        (offset, offsetBefore, due) = (current, current == offset ? offsetBefore : offset, place);
        queue.Program ??= new KeptProgram(map!, current, lead ?? UsualLead);
    }

    public void Read(in TsPacket packet)
    {
        clock = packet.Pid == map!.ClockPid ? packet.ClockReference ?? clock : clock;
        if (!packet.HasPayload || packet.IsScrambled || !tracks.TryGetValue(packet.Pid, out Track? track))
        {
            return;
        }

        int step = packet.IsDiscontinuous || track.Counter < 0 ? 1 : (packet.Counter - track.Counter) & 15;
        if (step == 0 && packet.Payload.SequenceEqual(new TsPacket(track.Previous).Payload))
        {
            return;
        }

        packet.Bytes.CopyTo(track.Previous);
        if (step != 1 || packet.StartsUnit)
        {
            EndPacket(track, isCut: step != 1);
        }

        track.Sections = packet.StartsUnit && packet.Payload is not [0, 0, 1, ..] ? track.Sections ?? new SectionReader()
            : packet.StartsUnit ? null
            : track.Sections;
        if (track.Sections is { } sections)
        {
            for (sections.Add(packet); sections.TryRead(out ReadOnlySpan<byte> section);)
            {
                AddSection(track, section);
            }
        }
        else if (packet.StartsUnit || track.Length > 0)
        {
            track.Append(packet.Payload);
            if (track.Length >= (track.DeclaredLength ?? InputLimits.SideTrackBytes / 4))
            {
                EndPacket(track, isCut: track.DeclaredLength is null);
            }
        }
    }

    public void Complete()
    {
        foreach (Track track in tracks.Values)
        {
            EndPacket(track, isCut: false);
        }
    }

    private static long Signed(long time) => time << 31 >> 31;

    /// <summary>Of AAC, the frames before a gap are kept.</summary>
    private static int TrimToWholeFrames(Track track)
    {
        if (track.Declared.Type != ProgramTrack.Aac || PesHeader.Read(track.Bytes.AsSpan(0, track.Length)) is not { } header
            || AdtsReader.WholeFrames(track.Bytes.AsSpan(header.Length..track.Length)) is not (> 0 and var whole))
        {
            return 0;
        }

        BinaryPrimitives.WriteUInt16BigEndian(track.Bytes.AsSpan(4), (ushort)(header.Length + whole - PesHeader.PrefixLength));
        return header.Length + whole;
    }

    private void EndPacket(Track track, bool isCut)
    {
        int whole = track.DeclaredLength ?? (isCut ? int.MaxValue : track.Length);
        Span<byte> packet = track.Bytes.AsSpan(0, whole <= track.Length ? whole : TrimToWholeFrames(track));
        track.Length = 0;
        int times = packet is [0, 0, 1, _, _, _, >= 0x80 and < 0xC0, >= 0x80 and var flags, var optional, ..]
            ? Math.Min((flags >> 6) - 1, Math.Min(optional, packet.Length - 9) / PesHeader.TimeLength)
            : 0;
        if (packet.IsEmpty || ShiftFor(times > 0 ? PesHeader.ReadTime(packet[9..]) : null) is not { } shift)
        {
            return;
        }

        for (int at = 9; at < 9 + (times * PesHeader.TimeLength) && shift != 0; at += PesHeader.TimeLength)
        {
            PesHeader.WriteTime(packet[at..], PesHeader.ReadTime(packet[at..]) + shift);
        }

        queue.Add(track.Declared.Id, packet, due);
    }

    private void AddSection(Track track, ReadOnlySpan<byte> section)
    {
        bool isSplice = section is [SpliceTable, ..] && section.Length >= 9 + SectionReader.ChecksumLength;
        if ((isSplice && SectionReader.Checksum(section) != 0) || ShiftFor(timestamp: null) is not { } shift)
        {
            return;
        }

        if (isSplice && shift != 0)
        {
            // SCTE 35 §9.6: pts_adjustment is added to every time in the section.
            byte[] moved = section.ToArray();
            long adjustment = ((long)moved[4] << 32) + BinaryPrimitives.ReadUInt32BigEndian(moved.AsSpan(5)) + shift;
            moved[4] = (byte)((moved[4] & 0xFE) | ((int)(adjustment >> 32) & 1));
            BinaryPrimitives.WriteUInt32BigEndian(moved.AsSpan(5), (uint)adjustment);
            BinaryPrimitives.WriteUInt32BigEndian(moved.AsSpan(^4), SectionReader.Checksum(moved.AsSpan(..^4)));
            section = moved;
        }

        queue.Add(track.Declared.Id, section, due);
    }

    /// <summary>What to add to a time. Null between a sender's restart and its first picture, when nobody can tell.</summary>
    private long? ShiftFor(long? timestamp)
    {
        if (queue.Program is not { } program)
        {
            return 0;
        }

        // Tracks are sent a little apart, so one may still be on the old side of a jump.
        bool isOld = timestamp is { } time && offset is { } now && offsetBefore is { } before
            && Math.Abs(Signed(time - before - due)) < Math.Abs(Signed(time - now - due));
        return (program.Origin - (isOld ? offsetBefore : offset)) & PesHeader.TimeMask;
    }

    private sealed class Track(ProgramTrack declared)
    {
        private byte[] bytes = [];

        public ProgramTrack Declared => declared;

        public byte[] Previous { get; } = new byte[TsPacket.Length];

        public int Counter => Previous[0] == TsPacket.SyncByte ? new TsPacket(Previous).Counter : -1;

        /// <summary>Null while it is made of PES packets.</summary>
        public SectionReader? Sections { get; set; }

        /// <summary>The PES packet in hand.</summary>
        public byte[] Bytes => bytes;

        public int Length { get; set; }

        public int? DeclaredLength =>
            Length >= PesHeader.PrefixLength && ProgramMap.Field(bytes.AsSpan(4), bits: 16) is > 0 and var rest
            ? PesHeader.PrefixLength + rest
            : null;

        public void Append(ReadOnlySpan<byte> payload)
        {
            if (Length + payload.Length > bytes.Length)
            {
                Array.Resize(ref bytes, 2 * (Length + payload.Length));
            }

            payload.CopyTo(bytes.AsSpan(Length));
            Length += payload.Length;
        }
    }
}
