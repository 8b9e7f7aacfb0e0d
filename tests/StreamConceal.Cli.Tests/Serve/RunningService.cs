using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Serve;

/// <summary>A <c>streamconceal serve</c> process on a free loopback port, with its own configuration file.</summary>
internal sealed partial class RunningService : IDisposable
{
    private readonly TempFolder folder = new();

    public RunningService(object configuration, params object[] flags)
        : this(configuration, new Dictionary<string, string>(), flags)
    {
    }

    public RunningService(object configuration, Dictionary<string, string> environment, params object[] flags)
    {
        Rewrite(configuration);
        Process = ChildProcess.Start(
            environment,
            Programs.CliPath,
            ["serve", "-c", FilePath, "--Http:Url=http://127.0.0.1:0", "--Rtsp:Url=rtsp://127.0.0.1:0", .. flags]);
        Process.WaitUntil(() => ListeningUrl().IsMatch(Process.Error), "the service's URL");
        Url = new Uri(ListeningUrl().Match(Process.Error).Groups[1].Value);
        Http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = Url, Timeout = Wait.Patience };
    }

    public ChildProcess Process { get; }

    public Uri Url { get; }

    public HttpClient Http { get; }

    public string RtspUrl => Regex.Match(Process.Error, @"from (rtsp://[0-9.]+:\d+)/NAME").Groups[1].Value;

    private string FilePath => folder["service.json"];

    public static string Rtp(int port) => $"rtp://127.0.0.1:{port}";

    /// <summary>A real sender that repeats a tiny clip until it is disposed.</summary>
    public static ChildProcess StartSender(int port) =>
        Programs.StartFfmpeg("-re", "-stream_loop", -1, "-i", new TestClip().As("ts"), "-c", "copy", "-f", "rtp", Rtp(port));

    /// <summary>Replaces the file in one step, with a text as it is or an object as JSON.</summary>
    public void Rewrite(object configuration)
    {
        File.WriteAllText(folder["next"], configuration as string ?? JsonSerializer.Serialize(configuration));
        File.Move(folder["next"], FilePath, overwrite: true);
    }

    public (HttpStatusCode Status, string Text) Get(string path, params (string Name, string Value)[] headers)
    {
        using HttpRequestMessage request = new(HttpMethod.Get, path);
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        using HttpResponseMessage response = Http.Send(request);
        using StreamReader body = new(response.Content.ReadAsStream());
        return (response.StatusCode, body.ReadToEnd());
    }

    public JsonNode Json(string path) => JsonNode.Parse(Get(path).Text);

    public JsonNode Stream(string name) => Json($"api/streams/{Uri.EscapeDataString(name)}");

    public string[] Names() => [.. Json("api/streams")["streams"].AsArray().Select(stream => (string)stream["name"])];

    public long Total(string name, string key) => (long)Stream(name)["totals"][key];

    /// <summary>Signals a stream's worker, and gives its process id.</summary>
    public int SignalWorker(string name, int signal)
    {
        int worker = (int)Stream(name)["workerId"];
        Assert.True(Signals.TrySend(worker, signal));
        return worker;
    }

    public void WaitUntilReady() => Process.WaitUntil(() => Get("readyz").Status == HttpStatusCode.OK, "readiness");

    public void WaitFor(string name, Func<JsonNode, bool> condition, string what) =>
        Process.WaitUntil(() => Names().Contains(name) && condition(Stream(name)), $"{what} in {name}");

    public void WaitForState(string name, string state) => WaitFor(name, stream => (string)stream["state"] == state, state);

    public void Dispose()
    {
        Http.Dispose();
        Process.Dispose();
        folder.Dispose();
    }

    [GeneratedRegex(@"Serving .* at (http://[0-9.]+:\d+),")]
    private static partial Regex ListeningUrl();
}
