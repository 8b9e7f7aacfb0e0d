using System.Reflection;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Configuration;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Streams;
using StreamConceal.Cli.Usage;
using StreamConceal.Concealment.Paper;
using StreamConceal.Pipeline;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Serve;

public sealed class ConfigurationTests : IDisposable
{
    private const string Gate = """{"Streams": {"gate": {"Input": "rtp://127.0.0.1:5004", "Outputs": ["tür.mkv", "b.ts"]}}}""";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Sample_shows_every_key_with_its_default()
    {
        string sample = File.ReadAllText(Path.Combine(Repository.Root, "packaging/streamconceal.json"));
        Assert.Empty(Load(sample).Streams);

        string enabled = Regex.Replace(sample, @"(?m)^ *(/\*.*|\*/)$", string.Empty);
        (ServiceSettings settings, HttpSettings http) = (Load(enabled), new HttpSettings());
        Assert.Equal(
            JsonSerializer.Serialize(
                new StreamOptions { Input = "rtp://127.0.0.1:5004" }), JsonSerializer.Serialize(settings.Streams["gate"]));
        Assert.Equal((http.Url, http.Token, http.MaxViewers), (settings.Http.Url, settings.Http.Token, settings.Http.MaxViewers));
        Assert.Equal(http.AllowedHosts, settings.Http.AllowedHosts);

        IConfiguration keys = Overrides.Apply(ConfigurationFile.Parse(enabled, "sample"), []);
        Assert.Equal(KeysOf<StreamOptions>(), KeysIn("Streams:gate"));
        Assert.Equal(KeysOf<PaperParameters>(), KeysIn("Streams:gate:Paper"));
        Assert.Equal(KeysOf<HttpSettings>().Except([nameof(http.IsLoopback)]), KeysIn("Http"));

        static IEnumerable<string> KeysOf<T>() =>
            typeof(T).GetProperties(BindingFlags.Public | BindingFlags.Instance).Select(property => property.Name).Order();
        IEnumerable<string> KeysIn(string section) => keys.GetSection(section).GetChildren().Select(entry => entry.Key).Order();
    }

    [Fact]
    public void Every_problem_is_reported_together_with_its_path_and_exit_code_2()
    {
        File.WriteAllText(folder["bad.json"], """
            { "Htpp": {"Url": "x"}, "Http": {"Url": "http://0.0.0.0:8470", "Port": 1},
              "Streams": {
                "a": {"Input": "rtp://127.0.0.1:5004", "Outputs": ["a.mkv"], "Method": "magic", "Latncy": "1s"},
                "b": {"Input": "rtp://0.0.0.0:5004", "Outputs": ["./a.mkv", "window"]},
                "c": {"Outputs": ["c.xyz"]} } }
            """);

        ProcessResult result = Programs.Cli("serve", "--config", folder["bad.json"], "--check");

        Assert.Equal(2, result.ExitCode);
        string[] paths =
        [
            "Htpp", "Http:Port", "Http:Token", "Streams:a:Latncy", "Streams:a:Method", "Streams:b:Input", "Streams:b:Outputs:0",
            "Streams:b:Outputs:1", "Streams:c:Input", "Streams:c:Outputs:0",
        ];
        Assert.Equal(
            paths.Order(), Regex.Matches(result.Error, @"error: (\S+): ").Select(match => match.Groups[1].Value).Order());
    }

    [Fact]
    public void Check_takes_a_stream_from_the_environment_alone_hides_passwords_and_opens_nothing()
    {
        Dictionary<string, string> environment = new()
        {
            ["STREAMCONCEAL_Streams__gate__Input"] = "rtsp://admin:secret@127.0.0.1:1/main",
            ["Streams__gate__Outputs"] = folder["gate.mkv"],
        };
        using ChildProcess check = ChildProcess.Start(environment, Programs.CliPath, "serve", "--check");

        string listing = check.WaitForExit().EnsureSuccess().OutputText;

        Assert.StartsWith($"gate: rtsp://***@127.0.0.1:1/main -> {folder["gate.mkv"]}\n", listing);
        Assert.Empty(Directory.GetFiles(folder.Path));
    }

    [Theory]
    [InlineData("rtp://127.0.0.1:5004", "udp://localhost:5004", true)]
    [InlineData("rtp://127.0.0.1:5004", "rtp://127.0.0.1:5005", true)]
    [InlineData("udp://:5004", "udp://[::1]:5004", true)]
    [InlineData("udp://127.0.0.1:5004", "udp://127.0.0.1:5005", false)]
    [InlineData("rtp://127.0.0.1:5004", "rtp://127.0.0.2:5004", false)]
    [InlineData("rtp://239.0.0.1:5004", "rtp://239.0.0.2:5004", false)]
    public void Two_streams_may_not_share_a_port(string first, string second, bool clashes)
    {
        Exception refusal = Record.Exception(() => Load("{}", $"--Streams:a:Input={first}", $"--Streams:b:Input={second}"));

        Assert.Equal(clashes, refusal is not null);
        Assert.Matches(
            clashes ? "^Streams:b:Input: port 500. is also used by Streams:a:Input" : "^$", refusal?.Message ?? string.Empty);
    }

    [Fact]
    public void Port_inside_an_sdp_file_counts_too()
    {
        File.WriteAllText(folder["a.sdp"], "v=0\nc=IN IP4 127.0.0.1\nm=video 5004 RTP/AVP 96\na=rtpmap:96 H264/90000\n");

        Assert.Contains(
            "port 5004", Assert.Throws<UsageException>(() => Load(Gate, "--Streams:z:Input", folder["a.sdp"])).Message);
    }

    [Fact]
    public void Flags_win_over_the_environment_and_that_over_the_file()
    {
        File.WriteAllText(folder["c.json"], Gate);
        Dictionary<string, string> environment = new()
        {
            ["STREAMCONCEAL_STREAMS__GATE__OUTPUTS"] = "only.mp4",
            ["STREAMCONCEAL_STREAMS__GATE__LOOKAHEAD"] = "1",
            ["STREAMCONCEAL_SERVICE_PORT"] = "not ours",
            ["Logging__LogLevel"] = "not ours",
        };
        string[] flags = ["--Streams:gate:LookAhead", "2", "--Streams:gate:Outputs:1=more.ts"];

        LiveSettings settings = new(folder["c.json"], [.. Overrides.FromEnvironment(environment), .. Overrides.FromFlags(flags)]);

        (string name, StreamOptions gate) = Assert.Single(settings.Current.Streams);
        Assert.Equal(("gate", 2), (name, gate.LookAhead));
        Assert.Equal(["only.mp4", "more.ts"], gate.Outputs);
    }

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("[]", "must be an object")]
    [InlineData("{\n\"Streams\": {\n\"a\" 1}}", "line 3, column 5")]
    [InlineData("""{"Http": {"Token": "a", "token": "b"}}""", "duplicate key")]
    [InlineData("{\"é\": “a”}", "line 1, column 7: '“' (U+201C) cannot stand here")]
    [InlineData("""{"Streams": "gate"}""", "Streams: must be a section")]
    [InlineData("""{"Streams": {"..": {"Input": "a.pcap"}}}""", "Streams:..: a name has")]
    [InlineData("""{"Streams": {"a": {"Input": "rtp://127.0.0.1"}}}""", "Streams:a:Input: rtp://127.0.0.1 needs a port")]
    [InlineData("""{"Streams": {"a": {"Input": "ftp://127.0.0.1/a"}}}""", "Streams:a:Input: ftp:// is no known input")]
    [InlineData("""{"Http": {"Url": "https://127.0.0.1:1"}}""", "Http:Url: https:// is not served")]
    [InlineData("""{"Http": {"Url": "http://*:8470"}}""", "Http:Token: is needed")]
    [InlineData("""{"Http": {"Url": "http://[::]:8470", "Token": " "}}""", "Http:Token: must be printable")]
    public void Wrong_file_gets_its_cause_and_place(string text, string expected) =>
        Assert.Contains(expected, Assert.Single(Assert.Throws<UsageException>(() => Load(text)).Problems));

    [Fact]
    public void Mistyped_flag_is_refused() =>
        Assert.Contains("'--chek'", Assert.Throws<UsageException>(() => Load(Gate, "--chek")).Message);

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public void Byte_order_mark_names_the_encoding(string encoding)
    {
        File.WriteAllText(folder["c.json"], Gate, Encoding.GetEncoding(encoding));

        Assert.Equal("tür.mkv", new LiveSettings(folder["c.json"], []).Current.Streams["gate"].Outputs[0]);
    }

    [Fact]
    public void Legacy_code_page_is_refused_rather_than_misread()
    {
        File.WriteAllText(folder["c.json"], "\n" + Gate, Encoding.Latin1);

        Assert.Contains(
            "line 2: this is not UTF-8", Assert.Throws<UsageException>(() => new LiveSettings(folder["c.json"], [])).Message);
    }

    [Fact]
    public void Reload_keeps_the_last_valid_settings_and_reports_each_change_once()
    {
        File.WriteAllText(folder["c.json"], Gate);
        LiveSettings settings = new(folder["c.json"], []);
        ServiceSettings first = settings.Current;
        Assert.False(settings.Reload(evenIfUnchanged: false));

        File.Delete(folder["c.json"]);
        Assert.Equal((true, false), (settings.Reload(evenIfUnchanged: false), settings.Reload(evenIfUnchanged: false)));
        Assert.Contains("no such file", Assert.Single(settings.Errors));

        File.WriteAllText(folder["c.json"], """{"Http": {"Url": "http://127.0.0.1:1"}}""");
        Assert.True(settings.Reload(evenIfUnchanged: false));
        Assert.Contains("takes a restart", Assert.Single(settings.Errors));
        Assert.Same(first, settings.Current);

        File.WriteAllText(folder["c.json"], Gate.Replace("]", "], \"KeyframeInterval\": \"2000ms\""));
        Assert.True(settings.Reload(evenIfUnchanged: false));
        Assert.Empty(settings.Errors);
        Assert.True(Supervisor.AreAlike(first.Streams["gate"], settings.Current.Streams["gate"]));
    }

    private ServiceSettings Load(string text, params string[] flags)
    {
        File.WriteAllText(folder["c.json"], text);
        return new LiveSettings(folder["c.json"], Overrides.FromFlags(flags)).Current;
    }
}
