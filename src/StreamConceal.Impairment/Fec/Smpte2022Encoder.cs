using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Fec;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Impairment.Fec;

/// <summary>Sends the parity of each row and column of SMPTE 2022-1's matrix as soon as it is whole.</summary>
internal sealed class Smpte2022Encoder(int columns, int rows, IDatagramSink next) : FecEncoder(next)
{
    private const byte PayloadType = 96;

    private readonly Parity row = new();
    private readonly Parity[] byColumn = [.. Enumerable.Range(0, columns).Select(_ => new Parity())];
    private (ushort Row, ushort Column) sent;
    private ushort expected;
    private int place;

    protected override void Protect(in Datagram datagram, in RtpPacket packet)
    {
        Next.OnDatagram(datagram);
        RtpHeader header = packet.Header;

        // A matrix is of consecutive packets, so a gap in the input starts another.
        (place, expected) = (header.Sequence == expected ? place % (columns * rows) : 0, (ushort)(header.Sequence + 1));
        (int y, int x) = Math.DivRem(place++, columns);
        (x == 0 ? row : null)?.Reset();
        (y == 0 ? byColumn[x] : null)?.Reset();
        row.Add(datagram.Payload);
        byColumn[x].Add(datagram.Payload);
        if (x == columns - 1)
        {
            Send(datagram, header, row, new FecGroup((ushort)(header.Sequence - x), 1, columns), isRow: true);
        }

        if (y == rows - 1)
        {
            Send(datagram, header, byColumn[x], new FecGroup((ushort)(header.Sequence - (y * columns)), columns, rows),
                isRow: false);
        }
    }

    private void Send(in Datagram latest, in RtpHeader media, Parity parity, FecGroup group, bool isRow)
    {
        RtpHeader header = new(PayloadType, Marker: false, isRow ? sent.Row++ : sent.Column++, media.Timestamp, Ssrc: 0);
        int length = new FecPacket(group, parity.Fields, parity.Payload).WriteSmpte2022(header, isRow, Buffer);
        int port = latest.Destination.Port + (isRow ? FecPacket.RowPortOffset : FecPacket.ColumnPortOffset);
        Next.OnDatagram(
            new Datagram(Buffer.AsSpan(0, length), latest.Time, latest.Source, latest.Destination with { Port = (ushort)port }));
    }
}
