using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Fuzz;

/// <summary>
/// Datagrams as one string of bytes that survives mutation. Each has three bytes in front: its length, the pause
/// before it (squared, in tenths of a millisecond), and its way (two bits each for port, sending host and sending port).
/// </summary>
internal static class PacketScript
{
    public static IEnumerable<RecordedDatagram> Read(byte[] script)
    {
        TimeSpan time = default;
        for (int at = 0; at + 3 <= script.Length; at += 3 + script[at])
        {
            int way = script[at + 2];
            time += TimeSpan.FromMilliseconds(script[at + 1] * script[at + 1] / 10.0);
            yield return new RecordedDatagram(
                script[(at + 3)..Math.Min(script.Length, at + 3 + script[at])],
                time,
                UdpAddress.From([192, 0, 2, (byte)((way >> 2) & 3)], (way >> 4) & 3),
                UdpAddress.From([192, 0, 2, 9], 5004 + (way & 3)));
        }
    }

    public static byte[] Write(IEnumerable<byte[]> datagrams, byte way = 0) =>
        [.. datagrams.SelectMany(payload => (byte[])[checked((byte)payload.Length), 10, way, .. payload])];
}
