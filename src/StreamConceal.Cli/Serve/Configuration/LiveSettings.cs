using StreamConceal.Cli.Usage;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>The configuration in force: the latest one that was valid. One thread reloads it; any may read.</summary>
internal sealed class LiveSettings
{
    private readonly IReadOnlyList<KeyValuePair<string, string?>> overrides;
    private string? seen;

    /// <exception cref="UsageException">The configuration is wrong.</exception>
    public LiveSettings(string? path, IReadOnlyList<KeyValuePair<string, string?>> overrides)
    {
        (Path, this.overrides) = (path, overrides);
        seen = ReadText();
        Current = Parse(seen);
    }

    public string? Path { get; }

    public ServiceSettings Current { get; private set; }

    /// <summary>Why the file, as it is now, is not in force.</summary>
    public IReadOnlyList<string> Errors { get; private set; } = [];

    /// <summary>
    /// Reads the file again, and says whether there is news in <see cref="Current"/> or <see cref="Errors"/>. Comparing the
    /// text works where file watchers do not: with bind mounts, network folders and the links that Kubernetes swaps.
    /// </summary>
    public bool Reload(bool evenIfUnchanged)
    {
        string? before = seen;
        try
        {
            // Stays null if the file cannot be read.
            seen = null;
            seen = ReadText();
            if (seen == before && !evenIfUnchanged)
            {
                return false;
            }

            ServiceSettings next = Parse(seen);
            Current = !next.Http.Url.Equals(Current.Http.Url) ? throw new UsageException("Http:Url: changing it takes a restart")
                : !Equals(next.Rtsp.Url, Current.Rtsp.Url) ? throw new UsageException("Rtsp:Url: changing it takes a restart")
                : next;
            Errors = [];
        }
        catch (Exception failure)
        {
            // Whatever is in the file, it must not end the streams that run.
            Errors = (failure as UsageException)?.Problems ?? [failure.Message];
        }

        return seen != before || evenIfUnchanged;
    }

    private string? ReadText() => Path is null ? null : ConfigurationFile.ReadText(Path);

    private ServiceSettings Parse(string? text) =>
        ServiceSettings.Read(Overrides.Apply(text is null ? [] : ConfigurationFile.Parse(text, Path!), overrides), Path);
}
