using System.Buffers;
using System.Buffers.Binary;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.MpegTs;

/// <summary>
/// Writes one program of an MPEG-TS (H.222.0 §2.4) on the sender's own PIDs and clock. Each call gives the transport packets
/// for what it was given, which are valid until the next.
/// </summary>
internal sealed class TsWriter(VideoCodec codec)
{
    private const int PayloadLength = TsPacket.Length - 4;

    /// <summary>Ticks between two sets of tables; DVB allows half a second.</summary>
    private const long TableInterval = AccessUnit.ClockRate / 10;

    /// <summary>The other tracks wait for reordered pictures, and must still be ahead of the clock.</summary>
    private const long ExtraLead = AccessUnit.ClockRate / 5;

    private readonly ArrayBufferWriter<byte> output = new();
    private readonly ArrayBufferWriter<byte> unit = new();
    private readonly byte[] counters = new byte[TsPacket.NullPid + 1];
    private (ProgramMap Map, (int Pid, byte[] Section)[] Sections)? tables;
    private int version = -1;
    private long tablesDue = long.MinValue;
    private long lastDecodingTime = long.MinValue;

    /// <summary>§2.14.1 and §2.17.1 ask for an access unit delimiter; this one allows any type of slice.</summary>
    private ReadOnlySpan<byte> Delimiter => codec == VideoCodec.H265 ? [0, 0, 0, 1, 0x46, 0x01, 0x50] : [0, 0, 0, 1, 0x09, 0xF0];

    /// <summary>Takes a PES packet or a section.</summary>
    public ReadOnlySpan<byte> WriteUnit(int pid, ReadOnlySpan<byte> bytes)
    {
        output.ResetWrittenCount();
        if (bytes is [0, 0, 1, ..])
        {
            Packetize(pid, bytes, adaptation: []);
        }
        else
        {
            WriteSection(pid, bytes);
        }

        return output.WrittenSpan;
    }

    /// <summary>Takes an access unit without a delimiter, timed on the stream's line.</summary>
    public ReadOnlySpan<byte> WritePicture(
        KeptProgram program, ReadOnlySpan<byte> picture, long timestamp, long decodingTime, bool isKeyframe)
    {
        output.ResetWrittenCount();
        decodingTime = lastDecodingTime = Math.Max(decodingTime, lastDecodingTime + 1);
        if (isKeyframe || decodingTime >= tablesDue || !ReferenceEquals(tables?.Map, program.Map))
        {
            tablesDue = decodingTime + TableInterval;
            WriteTables(program.Map);
        }

        Span<byte> header = [0, 0, 1, 0xE0, 0, 0, 0x84, 0xC0, 2 * PesHeader.TimeLength, 0x30, 0, 0, 0, 0, 0x10, 0, 0, 0, 0];
        int length = header.Length - PesHeader.PrefixLength + Delimiter.Length + picture.Length;
        BinaryPrimitives.WriteUInt16BigEndian(header[4..], (ushort)(length <= ushort.MaxValue ? length : 0));
        PesHeader.WriteTime(header[9..], program.Origin + timestamp);
        PesHeader.WriteTime(header[14..], program.Origin + decodingTime);
        unit.ResetWrittenCount();
        unit.Write(header);
        unit.Write(Delimiter);
        unit.Write(picture);

        // The flags for random access and for the clock reference, and then that.
        long clock = (program.Origin + decodingTime - program.Lead - ExtraLead) & PesHeader.TimeMask;
        Span<byte> adaptation = [(byte)(isKeyframe ? 0x50 : 0x10), 0, 0, 0, 0, (byte)((clock << 7) | 0x7E), 0];
        BinaryPrimitives.WriteUInt32BigEndian(adaptation[1..], (uint)(clock >> 1));
        Packetize(program.Map.Video!.Id, unit.WrittenSpan, adaptation);
        return output.WrittenSpan;
    }

    private static byte[] Field(int value, int reserved = 0) => [(byte)(reserved | (value >> 8)), (byte)value];

    private static byte[] Loop(byte[] descriptors) => [.. Field(descriptors.Length, 0xF0), .. descriptors];

    private void WriteTables(ProgramMap map)
    {
        if (!ReferenceEquals(tables?.Map, map))
        {
            version = (version + 1) & 31;
            tables = (map, Describe(map));
        }

        foreach ((int pid, byte[] section) in tables!.Value.Sections)
        {
            WriteSection(pid, section);
        }
    }

    /// <summary>The video's descriptors tell of the sender's encoding, so they go. It carries the clock.</summary>
    private (int Pid, byte[] Section)[] Describe(ProgramMap map)
    {
        IEnumerable<byte> tracks = map.Tracks
            .Select(track => track == map.Video ? new ProgramTrack(track.Id, ProgramTrack.TypeOf(codec), []) : track)
            .SelectMany(track => (byte[])[track.Type, .. Field(track.Id, 0xE0), .. Loop(track.Info)]);
        (int, byte[])[] all =
        [
            (ProgramTables.AssociationPid,
                Section(ProgramTables.AssociationTable, map.TransportStreamId, [.. Field(map.Number), .. Field(map.Pid, 0xE0)])),
            (map.Pid, Section(ProgramTables.MapTable, map.Number, [.. Field(map.Video!.Id, 0xE0), .. Loop(map.Info), .. tracks])),
            (ProgramTables.ServicePid, Section(ProgramTables.ServiceTable, map.TransportStreamId, map.Service)),
        ];
        return map.Service is [] ? all[..^1] : all;
    }

    private byte[] Section(byte table, int id, byte[] content)
    {
        int length = 5 + content.Length + SectionReader.ChecksumLength, flags = table == ProgramTables.ServiceTable ? 0xF0 : 0xB0;
        byte[] section =
            [table, .. Field(length, flags), .. Field(id), (byte)(0xC1 | (version << 1)), 0, 0, .. content, 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32BigEndian(section.AsSpan(^4), SectionReader.Checksum(section.AsSpan(..^4)));
        return section;
    }

    /// <summary>A pointer of zero goes before a section, and stuffing after it.</summary>
    private void WriteSection(int pid, ReadOnlySpan<byte> section)
    {
        unit.ResetWrittenCount();
        int length = ((section.Length / PayloadLength) + 1) * PayloadLength;
        Span<byte> padded = unit.GetSpan(length)[..length];
        padded.Fill(0xFF);
        padded[0] = 0;
        section.CopyTo(padded[1..]);
        Packetize(pid, padded, adaptation: []);
    }

    private void Packetize(int pid, ReadOnlySpan<byte> payload, ReadOnlySpan<byte> adaptation)
    {
        for (int start = 0x40; !payload.IsEmpty; start = 0, adaptation = [])
        {
            int taken = Math.Min(payload.Length, PayloadLength - (adaptation.IsEmpty ? 0 : 1 + adaptation.Length));
            int before = PayloadLength - taken;
            Span<byte> packet = output.GetSpan(TsPacket.Length)[..TsPacket.Length];
            packet.Fill(0xFF);
            (packet[0], packet[1], packet[2]) = (TsPacket.SyncByte, (byte)(start | (pid >> 8)), (byte)pid);
            (packet[3], packet[4], packet[5]) =
                ((byte)((before > 0 ? 0x30 : 0x10) | (counters[pid]++ & 15)), (byte)(before - 1), 0);
            adaptation.CopyTo(packet[5..]);
            payload[..taken].CopyTo(packet[(4 + before)..]);
            payload = payload[taken..];
            output.Advance(TsPacket.Length);
        }
    }
}
