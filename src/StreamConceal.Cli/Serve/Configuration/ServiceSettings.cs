using Microsoft.Extensions.Configuration;
using StreamConceal.Cli.Usage;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Pipeline.Options;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>A whole configuration that has passed every check. It holds the streams of all shards.</summary>
internal sealed record ServiceSettings(
    HttpSettings Http, RtspSettings Rtsp, WorkerSettings Workers, IReadOnlyDictionary<string, StreamOptions> Streams)
{
    public const string StreamsSection = "Streams";

    private const int MaxNameLength = 100;

    private static readonly string[] Sections =
        [HttpSettings.Section, RtspSettings.Section, WorkerSettings.Section, StreamsSection];

    /// <exception cref="UsageException">Lists everything that is wrong, each with its path.</exception>
    public static ServiceSettings Read(IConfiguration configuration, string? file = null)
    {
        List<OptionError> errors = [];
        foreach (IConfigurationSection section in configuration.GetChildren())
        {
            if (!IsSection(section.Key))
            {
                string hint = Spelling.Suggest(section.Key, Sections) is [_, ..] near
                    ? near
                    : $"; the sections are {string.Join(", ", Sections)}";
                errors.Add(new OptionError(section.Path, $"unknown key{hint}"));
            }
            else if (!string.IsNullOrEmpty(section.Value))
            {
                errors.Add(new OptionError(section.Path, "must be a section"));
            }
        }

        HttpSettings http = HttpSettings.Read(configuration.GetSection(HttpSettings.Section), errors);
        RtspSettings rtsp = RtspSettings.Read(configuration.GetSection(RtspSettings.Section), http.Token, errors);
        WorkerSettings workers = WorkerSettings.Read(configuration.GetSection(WorkerSettings.Section), errors);
        Dictionary<string, StreamOptions> streams = new(StringComparer.OrdinalIgnoreCase);
        foreach (IConfigurationSection section in configuration.GetSection(StreamsSection).GetChildren())
        {
            streams[section.Key] = ReadStream(section, errors);
        }

        errors.AddRange(StreamClashes.Find(streams, file));
        return errors.Count == 0
            ? new ServiceSettings(http, rtsp, workers, streams)
            : throw new UsageException(errors.ConvertAll(error => $"{error}"));
    }

    public static bool IsSection(string key) => Sections.Contains(key, StringComparer.OrdinalIgnoreCase);

    private static StreamOptions ReadStream(IConfigurationSection section, List<OptionError> errors)
    {
        // Clients resolve "." and ".." before they send a URL, so such a stream could not be reached.
        if (section.Key.Trim() is "" or "." or ".." || section.Key.Length > MaxNameLength || section.Key.Any(char.IsControl))
        {
            errors.Add(
                new OptionError(section.Path, $"a name has 1 to {MaxNameLength} printable characters, and is not '.' or '..'"));
        }

        if (!string.IsNullOrEmpty(section.Value))
        {
            errors.Add(new OptionError(section.Path, "must be a section, with an Input"));
        }

        return StreamOptionsReader.Read(section, errors);
    }
}
