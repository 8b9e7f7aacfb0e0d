using System.Buffers.Binary;

namespace StreamConceal.Transport.MpegTs;

/// <summary>The PIDs of a program's tracks that we can take, and the names of those that we cannot.</summary>
internal readonly record struct TsProgram(int? VideoPid, int? AudioPid, string? OtherVideo, string? OtherAudio);

/// <summary>Follows the program association and map tables (H.222.0 §2.4.4.3, §2.4.4.8), and picks a program.</summary>
/// <param name="wanted">Which of the programs with H.264, counted from 1.</param>
internal sealed class ProgramTables(int wanted)
{
    /// <summary>A map that has not come while another came this often is listed but not sent.</summary>
    private const int Patience = 3;

    private readonly SectionReader association = new();
    private readonly List<Entry> programs = [];
    private byte[] listing = [];

    public TsProgram? Chosen { get; private set; }

    /// <summary>Why no program can be chosen, once that is certain.</summary>
    public string? Refusal { get; private set; }

    public void Read(in TsPacket packet)
    {
        if (packet.Pid == 0 && association.TryRead(packet, out ReadOnlySpan<byte> section) && section[0] == 0)
        {
            ReadAssociation(section[8..]);
        }

        foreach (Entry entry in programs)
        {
            if (entry.Pid == packet.Pid && entry.Sections.TryRead(packet, out section) && section is [2, ..]
                && section.Length >= 12
                && BinaryPrimitives.ReadUInt16BigEndian(section[3..]) == entry.Number)
            {
                entry.Program = ReadMap(section[Math.Min(section.Length, 12 + Field(section[10..], bits: 12))..]);
                Choose(isPatient: ++entry.Repeats < Patience);
            }
        }
    }

    private static int Field(ReadOnlySpan<byte> bytes, int bits) =>
        BinaryPrimitives.ReadUInt16BigEndian(bytes) & ((1 << bits) - 1);

    /// <summary>The stream types are those of table 2-34.</summary>
    private static TsProgram ReadMap(ReadOnlySpan<byte> tracks)
    {
        TsProgram program = default;
        for (; tracks.Length >= 5; tracks = tracks[Math.Min(tracks.Length, 5 + Field(tracks[3..], bits: 12))..])
        {
            int pid = Field(tracks[1..], bits: 13);
            program = tracks[0] switch
            {
                0x1B => program with { VideoPid = program.VideoPid ?? pid },
                0x0F => program with { AudioPid = program.AudioPid ?? pid },
                0x24 => program with { OtherVideo = "H.265" },
                0x01 or 0x02 => program with { OtherVideo = "MPEG-2 video" },
                0x03 or 0x04 => program with { OtherAudio = "MPEG audio" },
                0x11 => program with { OtherAudio = "AAC in LATM" },
                0x81 or 0x87 => program with { OtherAudio = "AC-3" },
                0x06 when tracks[5..] is [0x05, 4, (byte)'O', (byte)'p', ..] => program with { OtherAudio = "Opus" },
                _ => program,
            };
        }

        return program;
    }

    private void ReadAssociation(ReadOnlySpan<byte> entries)
    {
        if (entries.SequenceEqual(listing))
        {
            return;
        }

        listing = entries.ToArray();
        programs.Clear();
        for (; entries.Length >= 4; entries = entries[4..])
        {
            // Number zero points to the network table.
            if (Field(entries, bits: 16) is var number and not 0)
            {
                programs.Add(new Entry(number, Field(entries[2..], bits: 13)));
            }
        }
    }

    private void Choose(bool isPatient)
    {
        int found = 0;
        string? other = null;
        foreach (Entry entry in programs)
        {
            if (entry.Program is null && isPatient)
            {
                return;
            }

            other ??= entry.Program?.OtherVideo;
            if (entry.Program?.VideoPid is not null && ++found == wanted)
            {
                (Chosen, Refusal) = (entry.Program, null);
                return;
            }
        }

        Refusal = found > 0 ? $"has H.264 in {found} of its programs, so there is no stream {wanted}"
            : other is null ? "has no H.264 video"
            : $"holds {other}, which is not supported; set the sender to H.264";
    }

    private sealed record Entry(int Number, int Pid)
    {
        public SectionReader Sections { get; } = new();

        public TsProgram? Program { get; set; }

        public long Repeats { get; set; }
    }
}
