using System.Buffers.Binary;

namespace StreamConceal.Transport.MpegTs;

/// <summary>One program of an MPEG-TS, as its tables describe it (H.222.0 §2.4.4.8).</summary>
/// <param name="Number">Its program number.</param>
/// <param name="Pid">Where its map is sent.</param>
/// <param name="ClockPid">Where its clock reference is sent.</param>
/// <param name="Info">The descriptors of the whole program.</param>
/// <param name="Tracks">Its elementary streams.</param>
internal sealed record ProgramMap(int Number, int Pid, int ClockPid, byte[] Info, IReadOnlyList<ProgramTrack> Tracks)
{
    /// <summary>The video that is repaired.</summary>
    public ProgramTrack? Video { get; } = Tracks.FirstOrDefault(track => track.Codec is not null);

    /// <summary>The audio that goes to outputs of every kind.</summary>
    public ProgramTrack? Audio { get; } = Tracks.FirstOrDefault(track => track.Type == ProgramTrack.Aac);

    public int TransportStreamId { get; init; } = 1;

    /// <summary>
    /// A service description table of this program alone, from its network's id on (EN 300 468 §5.2.3); empty if there is none.
    /// </summary>
    public byte[] Service { get; init; } = [];

    /// <summary>The low bits of a 16-bit field.</summary>
    public static int Field(ReadOnlySpan<byte> bytes, int bits) =>
        BinaryPrimitives.ReadUInt16BigEndian(bytes) & ((1 << bits) - 1);

    /// <summary>The descriptors behind a 12-bit length, as far as they are there.</summary>
    public static ReadOnlySpan<byte> Loop(ReadOnlySpan<byte> bytes) =>
        bytes[2..Math.Min(bytes.Length, 2 + Field(bytes, bits: 12))];

    /// <summary>Takes a section of at least 12 bytes, without its checksum.</summary>
    public static ProgramMap Read(int pid, ReadOnlySpan<byte> section)
    {
        ReadOnlySpan<byte> info = Loop(section[10..]);
        List<ProgramTrack> tracks = [];
        for (ReadOnlySpan<byte> rest = section[(12 + info.Length)..]; rest.Length >= 5; rest =
            rest[(5 + tracks[^1].Info.Length)..])
        {
            tracks.Add(new ProgramTrack(Field(rest[1..], bits: 13), rest[0], Loop(rest[3..]).ToArray()));
        }

        return new ProgramMap(
            Field(section[3..], bits: 16), pid, Field(section[8..], bits: 13), info.ToArray(),
                [.. tracks.DistinctBy(track => track.Id)]);
    }
}
