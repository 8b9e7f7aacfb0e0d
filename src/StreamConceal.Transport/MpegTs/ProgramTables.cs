using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Media;
using static StreamConceal.Transport.MpegTs.ProgramMap;

namespace StreamConceal.Transport.MpegTs;

/// <summary>Follows the association, map and service tables (H.222.0 §2.4.4, EN 300 468 §5.2.3), and picks a program.</summary>
/// <param name="wanted">Which of the programs with H.264 or H.265, counted from 1.</param>
internal sealed class ProgramTables(int wanted)
{
    public const int AssociationPid = 0;
    public const int ServicePid = 0x11;
    public const byte AssociationTable = 0;
    public const byte MapTable = 2;
    public const byte ServiceTable = 0x42;

    /// <summary>A map that has not come while another came this often is listed but not sent.</summary>
    private const int Patience = 3;

    private readonly Dictionary<int, SectionReader> readers = new() { [AssociationPid] = new(), [ServicePid] = new() };
    private readonly SortedDictionary<byte, byte[]> listings = [];
    private readonly List<ProgramTrack> guessed = [];
    private List<Entry> programs = [];
    private int transportStreamId;

    /// <summary>Another object only once something in it has changed.</summary>
    public ProgramMap? Chosen { get; private set; }

    public int ProgramCount => programs.Count;

    /// <summary>Why no program can be chosen, once that is certain.</summary>
    public string? Refusal { get; private set; }

    public void Read(in TsPacket packet)
    {
        if (!readers.TryGetValue(packet.Pid, out SectionReader? reader))
        {
            NoteContent(packet);
            return;
        }

        for (reader.Add(packet); reader.TryReadTable(out ReadOnlySpan<byte> section);)
        {
            switch (section[0])
            {
                case AssociationTable when packet.Pid == AssociationPid:
                    ReadAssociation(section);
                    break;
                case MapTable when section.Length >= 12 && Find(section[3..]) is { } entry && entry.Pid == packet.Pid:
                    ReadMap(entry, section);
                    break;
                case ServiceTable when section.Length >= 11 && packet.Pid == ServicePid:
                    ReadServices(section[SectionReader.HeaderLength..]);
                    break;
            }
        }
    }

    /// <summary>Waits no longer: takes the maps that have come or, without any, the tracks that showed what they hold.</summary>
    public void Settle()
    {
        if (programs.Exists(entry => entry.Map is not null))
        {
            Choose(isPatient: false);
        }
        else if (wanted == 1 && guessed.Find(track => track.Codec is not null) is { } video)
        {
            int unusedPid = Enumerable.Range(0x1000, 3).First(pid => !guessed.Exists(track => track.Id == pid));
            Chosen ??= new ProgramMap(Number: 1, unusedPid, video.Id, [], [.. guessed]);
        }
    }

    private Entry? Find(ReadOnlySpan<byte> number)
    {
        foreach (Entry entry in programs)
        {
            if (entry.Number == Field(number, bits: 16))
            {
                return entry;
            }
        }

        return null;
    }

    private void NoteContent(in TsPacket packet)
    {
        if (Chosen is not null || !packet.StartsUnit || PesHeader.Read(packet.Payload) is not { } header)
        {
            return;
        }

        ReadOnlySpan<byte> data = packet.Payload[header.Length..];
        byte? type = PesHeader.IsVideoId(packet.Payload[3])
            && VideoCodecs.FindOpening(data) is { } codec ? ProgramTrack.TypeOf(codec)
            : PesHeader.IsAudioId(packet.Payload[3]) && AdtsReader.FindFormat(data) is not null ? ProgramTrack.Aac
            : null;
        if (type is not null && new ProgramTrack(packet.Pid, type.Value, []) is var found
            && !guessed.Exists(track => track.Id == found.Id || track.Kind == found.Kind))
        {
            guessed.Add(found);
        }
    }

    private void ReadAssociation(ReadOnlySpan<byte> section)
    {
        (byte number, byte last) = (section[6], section[7]);
        transportStreamId = Field(section[3..], bits: 16);
        if (listings.TryGetValue(number, out byte[]? known) && section[7..].SequenceEqual(known))
        {
            return;
        }

        listings[number] = section[7..].ToArray();
        programs =
        [
            .. listings.Where(listing => listing.Key <= last)
                .SelectMany(listing => listing.Value.Skip(1).Chunk(4))

                // Number zero points to the network table.
                .Where(item => item is [_, _, _, _] and not [0, 0, ..])
                .Take(InputLimits.TsPrograms)
                .Select(item => (Pid: Field(item.AsSpan(2), bits: 13), Number: Field(item, bits: 16), Known: Find(item)))
                .Select(item => item.Known?.Pid == item.Pid ? item.Known : new Entry(item.Number, item.Pid)),
        ];
        HashSet<int> pids = [AssociationPid, ServicePid, .. programs.Select(entry => entry.Pid)];
        readers.Keys.Except(pids).ToList().ForEach(pid => readers.Remove(pid));
        pids.Except(readers.Keys).ToList().ForEach(pid => readers.Add(pid, new SectionReader()));
    }

    private void ReadMap(Entry entry, ReadOnlySpan<byte> section)
    {
        if (!section[SectionReader.HeaderLength..].SequenceEqual(entry.Content))
        {
            entry.Content = section[SectionReader.HeaderLength..].ToArray();
            entry.Map =
                ProgramMap.Read(entry.Pid, section) with { TransportStreamId = transportStreamId, Service = entry.Service };
        }

        Choose(isPatient: ++entry.Repeats < Patience);
    }

    private void ReadServices(ReadOnlySpan<byte> content)
    {
        const int NetworkLength = 3;
        for (ReadOnlySpan<byte> rest = content[NetworkLength..]; rest.Length >= 5; rest = rest[(5 + Loop(rest[3..]).Length)..])
        {
            ReadOnlySpan<byte> service = rest[..(5 + Loop(rest[3..]).Length)];
            if (Find(service) is { } entry
                && (entry.Service is [] || !service.SequenceEqual(entry.Service.AsSpan(NetworkLength))))
            {
                entry.Service = [.. content[..NetworkLength], .. service];
                ProgramMap? named = entry.Map is { } map ? map with { Service = entry.Service } : null;
                (Chosen, entry.Map) = (ReferenceEquals(Chosen, entry.Map) ? named : Chosen, named);
            }
        }
    }

    private void Choose(bool isPatient)
    {
        int found = 0;
        foreach (Entry entry in programs)
        {
            if (entry.Map is null && isPatient)
            {
                return;
            }

            if (entry.Map?.Video is not null && ++found == wanted)
            {
                (Chosen, Refusal) = (entry.Map, null);
                return;
            }
        }

        ProgramTrack? other = programs.SelectMany(entry => entry.Map?.Tracks ?? [])
            .FirstOrDefault(track => track.Kind == TrackKind.Video);
        Refusal = found > 0 ? $"has H.264 or H.265 in {found} of its programs, so there is no stream {wanted}"
            : other is null ? "has no H.264 or H.265 video"
            : $"holds {other.Format}, which is not supported; set the sender to H.264 or H.265";
    }

    private sealed record Entry(int Number, int Pid)
    {
        public byte[] Content { get; set; } = [];

        public byte[] Service { get; set; } = [];

        public ProgramMap? Map { get; set; }

        public long Repeats { get; set; }
    }
}
