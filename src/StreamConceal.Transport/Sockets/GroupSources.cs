using System.Net;
using System.Net.Sockets;

namespace StreamConceal.Transport.Sockets;

/// <summary>The senders that are wanted in a multicast group, or else those that are not (RFC 3678 §5.1).</summary>
internal sealed record GroupSources(IReadOnlyList<string> Addresses, bool AreExcluded)
{
    // Linux: IPPROTO_IP, IPPROTO_IPV6, MCAST_BLOCK_SOURCE, MCAST_JOIN_SOURCE_GROUP and the size of sockaddr_storage.
    private const int IPv4Level = 0;
    private const int IPv6Level = 41;
    private const int BlockSource = 43;
    private const int JoinSourceGroup = 46;
    private const int StorageLength = 128;

    /// <summary>Routers forward such a group only to those who name its sender (RFC 4607 §1).</summary>
    public static bool IsSourceSpecific(IPAddress group) =>
        group.GetAddressBytes() is [232, _, _, _] or [0xFF, >= 0x30 and < 0x40, 0, 0, _, ..];

    /// <summary>Joins the group for each wanted sender, or blocks each unwanted one in a group that has been joined.</summary>
    /// <exception cref="InputException">A sender is not given as an address.</exception>
    public void Apply(Socket socket, IPAddress group, int interfaceIndex)
    {
        IPAddress[] sources =
        [
            .. Addresses.Select(text => IPAddress.TryParse(text, out IPAddress? address)
                ? address
                : throw new InputException($"its source {PeerText.Printable(text)} is not an IP address"))
                .Where(address => address.AddressFamily == group.AddressFamily).Distinct(),
        ];
        if (sources.Length == 0 && !AreExcluded)
        {
            throw new InputException("the group and its source must both be IPv4 or both be IPv6");
        }

        foreach (IPAddress source in sources)
        {
            // struct group_source_req, whose addresses are aligned like pointers.
            byte[] request = new byte[nint.Size + (2 * StorageLength)];
            BitConverter.TryWriteBytes(request, interfaceIndex);
            new IPEndPoint(group, 0).Serialize().Buffer.CopyTo(request.AsMemory(nint.Size));
            new IPEndPoint(source, 0).Serialize().Buffer.CopyTo(request.AsMemory(nint.Size + StorageLength));
            socket.SetRawSocketOption(
                group.AddressFamily == AddressFamily.InterNetwork ? IPv4Level : IPv6Level,
                AreExcluded ? BlockSource : JoinSourceGroup,
                request);
        }
    }
}
