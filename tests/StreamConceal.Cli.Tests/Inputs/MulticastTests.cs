using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Inputs;

/// <summary>Runs in a network namespace of its own, so that no multicast leaves the machine.</summary>
public class MulticastTests
{
    /// <summary>
    /// The group is sent on "far" and arrives on "near". Without a choice, the system would join it on "decoy".
    /// </summary>
    private const string Script = """
        set -e
        PATH=$PATH:/usr/sbin:/sbin
        program=$1 clip=$2 url=$3 output=$4
        ip link add near type veth peer name far
        ip link add decoy type veth peer name decoy2
        for link in lo near far decoy decoy2; do ip link set $link up; done
        ip address add 192.0.2.1/24 dev far
        ip address add 2001:db8::1/64 dev far nodad
        ip route add default dev decoy
        ip route add multicast ff15::/16 dev far table local
        echo 1 >/proc/sys/net/ipv4/conf/near/accept_local
        echo 0 | tee /proc/sys/net/ipv4/conf/*/rp_filter >/dev/null
        "$program" repair "$url" --interface near --impair "$6" -o "$output" &
        until ip maddress show dev near | grep -qE '239\.1\.2\.3|ff15::1'; do kill -0 $!; sleep 0.05; done
        ffmpeg -v error -readrate 10 -i "$clip" -c copy -f mpegts "$url?$5"
        until [ -s "$output" ]; do kill -0 $!; sleep 0.05; done
        kill $!
        wait $!
        """;

    private static readonly TestClip Clip = new();

    [NamespaceFact]
    public void IPv4_group_is_joined_on_the_chosen_interface() => AssertReceived("udp://239.1.2.3:5004", "localaddr=192.0.2.1");

    [NamespaceFact]
    public void IPv6_group_is_joined_on_the_chosen_interface() => AssertReceived("udp://[ff15::1]:5004", "ttl=1");

    [NamespaceFact]
    public void A_group_is_repaired_through_loss()
    {
        // The trace spares the first datagrams: without the parameter sets, pictures would start a keyframe later.
        using TempFolder folder = new();
        File.WriteAllText(folder["losses.trace"], "streamconceal-trace 1\npass 20\ndrop 1\nend\n");

        Y4mVideo repaired = Receive("udp://239.1.2.3:5004", "localaddr=192.0.2.1", $"trace={folder["losses.trace"]}");

        Assert.InRange(repaired.Frames.Count, Clip.Frames - 2, Clip.Frames);
        Assert.NotEqual(Clip.Decoded.Frames, repaired.Frames);
    }

    private static void AssertReceived(string url, string senderOptions) =>
        Assert.Equal(Clip.Decoded.Frames, Receive(url, senderOptions, "loss=0%").Frames);

    private static Y4mVideo Receive(string url, string senderOptions, string network)
    {
        using TempFolder folder = new();
        ChildProcess.Run(
            "unshare", "-rn", "sh", "-c", Script, "sh", Programs.CliPath, Clip.Mp4, url, folder["out.y4m"], senderOptions,
                network)
            .EnsureSuccess();
        return Y4mVideo.Read(folder["out.y4m"]);
    }

    private sealed class NamespaceFactAttribute : FactAttribute
    {
        public NamespaceFactAttribute() => Skip = ChildProcess.Run("unshare", "-rn", "true").ExitCode == 0
            ? null
            : "NOT RUN: this system does not let us make a network namespace.";
    }
}
