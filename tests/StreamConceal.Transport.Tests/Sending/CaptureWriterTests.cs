using System.Net;
using StreamConceal.Testing;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Transport.Tests.Sending;

public class CaptureWriterTests
{
    [Fact]
    public void Wireshark_finds_the_times_addresses_payloads_and_good_checksums()
    {
        static UdpAddress Address(string text) => UdpAddress.From(IPEndPoint.Parse(text));
        using TempFolder folder = new();
        DatagramRecording feed = new();
        feed.Datagrams.Add(new([1, 2, 3], TimeSpan.FromMilliseconds(1500), Address("192.0.2.1:4000"), Address("192.0.2.2:5004")));
        feed.Datagrams.Add(
            new([255, 254], TimeSpan.FromSeconds(2), Address("[2001:db8::1]:4000"), Address("[2001:db8::2]:6004")));
        string[] fields =
            ["frame.time_epoch", "ip.dst", "ipv6.dst", "udp.dstport", "udp.payload", "ip.checksum.status", "udp.checksum.status"];

        ProcessResult result = ChildProcess.Run(
            "tshark",
            [
                "-n", "-r", feed.SaveAs(folder["a.pcap"]), "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE",
                "-T", "fields", "-E", "separator=,", .. fields.Select(field => $"-e{field}"),
            ]);

        Assert.Equal("1.500000000,192.0.2.2,,5004,010203,1,1\n2.000000000,,2001:db8::2,6004,fffe,,1\n", result.OutputText);
    }
}
