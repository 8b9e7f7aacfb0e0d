using Microsoft.Extensions.Configuration;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>
/// Keys in memory, which know their children. The usual providers search all keys for the children of each, and so take
/// minutes over thousands of streams.
/// </summary>
internal sealed class IndexedKeys : ConfigurationProvider
{
    private readonly Dictionary<string, HashSet<string>> children = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Sets a key. A section that exists keeps its spelling: variables in capitals must not rename a stream.</summary>
    public override void Set(string key, string? value)
    {
        Data[key] = value;
        for (string? path = key; path is not null; path = ConfigurationPath.GetParentPath(path))
        {
            ChildrenOf(ConfigurationPath.GetParentPath(path)).Add(ConfigurationPath.GetSectionKey(path));
        }
    }

    public void RemoveChildren(string key)
    {
        foreach (string child in children.Remove(IndexOf(key), out HashSet<string>? names) ? names : [])
        {
            Data.Remove($"{key}:{child}");
            RemoveChildren($"{key}:{child}");
        }
    }

    public override IEnumerable<string> GetChildKeys(IEnumerable<string> earlierKeys, string? parentPath) =>
        earlierKeys.Concat(children.GetValueOrDefault(IndexOf(parentPath)) ?? []).Order(ConfigurationKeyComparer.Instance);

    private static string IndexOf(string? path) => path is null ? string.Empty : $"{path}:";

    private HashSet<string> ChildrenOf(string? path) => children.TryGetValue(IndexOf(path), out HashSet<string>? names)
        ? names
        : children[IndexOf(path)] = new(StringComparer.OrdinalIgnoreCase);
}
