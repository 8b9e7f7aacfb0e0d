using Microsoft.Extensions.Configuration;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>The <c>Workers</c> section of the configuration.</summary>
internal sealed class WorkerSettings
{
    public const string Section = "Workers";

    /// <summary>Bytes. A worker that holds more is killed, and its stream starts again.</summary>
    public long MemoryLimit { get; private set; } = 4_000_000_000;

    public static WorkerSettings Read(IConfigurationSection section, List<OptionError> errors)
    {
        WorkerSettings workers = new();
        foreach (IConfigurationSection entry in section.GetChildren())
        {
            if (entry.Key.Equals(nameof(MemoryLimit), StringComparison.OrdinalIgnoreCase))
            {
                StreamOptionsReader.Apply([entry], errors, value => workers.MemoryLimit = ParseLimit(value));
            }
            else
            {
                errors.Add(new OptionError(entry.Path, Spelling.UnknownKey(entry.Key, [nameof(MemoryLimit)])));
            }
        }

        return workers;
    }

    private static long ParseLimit(string text) =>
        Quantity.Size(text) is >= 1_000_000 and long bytes ? bytes : throw new FormatException("must be 1MB or more");
}
