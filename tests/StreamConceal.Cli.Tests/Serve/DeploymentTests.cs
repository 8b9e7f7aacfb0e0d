using System.Text.RegularExpressions;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Streams;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Serve;

/// <summary>Holds the files that are shipped beside the program true to it.</summary>
public sealed class DeploymentTests
{
    [Fact]
    public void Systemd_accepts_the_unit_without_a_remark()
    {
        using TempFolder folder = new();
        File.WriteAllText(
            folder["streamconceal.service"], Read(
                "packaging/streamconceal.service").Replace("/usr/bin/streamconceal", Programs.CliPath));

        ProcessResult result = ChildProcess.Run("systemd-analyze", "verify", folder["streamconceal.service"]).EnsureSuccess();

        Assert.DoesNotContain("streamconceal.service", result.Error);
    }

    [Fact]
    public void Each_kubernetes_udp_service_selects_the_pod_that_takes_its_stream()
    {
        string set = Read("docker/kubernetes/statefulset.yaml");
        string replicas = Regex.Match(set, @"replicas: (\d+)").Groups[1].Value;
        Assert.Contains($"$(POD_INDEX)/{replicas}]", set);
        Shard shards = Shard.Parse($"0/{replicas}").Value;
        LiveSettings settings =
            new(Path.Combine(Repository.Root, "docker/kubernetes/streamconceal.json"), [new("Http:Token", "secret")]);
        string[] services = Read("docker/kubernetes/services.yaml").Split("---");

        var pushed =
            settings.Current.Streams.Where(stream => stream.Value.Input.StartsWith("rtp:", StringComparison.Ordinal)).ToList();

        Assert.NotEmpty(pushed);
        Assert.All(pushed, stream =>
        {
            string service = Assert.Single(services, each => each.Contains($"name: streamconceal-{stream.Key}\n"));
            Assert.Contains($"pod-name: streamconceal-{shards.OwnerOf(stream.Key)}\n", service);
            Assert.Contains($"port: {new Uri(stream.Value.Input).Port}\n", service);
        });
    }

    [Fact]
    public void Manual_names_every_total_and_its_metric() =>
        Assert.All(Total.All, total => Assert.Contains($"| `{total.Metric}_total` | `{total.Key}` |", Read("docs/http.md")));

    private static string Read(string path) => File.ReadAllText(Path.Combine(Repository.Root, path));
}
