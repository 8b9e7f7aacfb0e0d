using StreamConceal.Codecs.Native;

namespace StreamConceal.Pipeline.Storage;

/// <summary>Tells files apart by what they are, however they are reached: by symbolic links, hard links or bind mounts.</summary>
internal static class FileIdentity
{
    /// <summary>As many links as Linux follows.</summary>
    private const int MaxLinks = 40;

    /// <summary>Equal for two names of one file. One that does not exist yet is known by its folder and its name there.</summary>
    public static string Of(string path) => Of(Path.GetFullPath(path), MaxLinks);

    /// <summary>The same for an open descriptor, such as standard output.</summary>
    public static string Of(nint descriptor) => FileStatus.Of(descriptor) is { } status ? Of(status) : $"descriptor {descriptor}";

    private static string Of(FileStatus status) => $"{status.Device}:{status.Inode}";

    private static string Of(string path, int linksLeft)
    {
        if (FileStatus.Of(path) is { } status)
        {
            return Of(status);
        }

        path = Path.TrimEndingDirectorySeparator(path);
        string? folder = Path.GetDirectoryName(path);
        return folder is null ? path
            : linksLeft > 0 && FileStatus.Of(path, followsLink: false) is not null && new FileInfo(path).LinkTarget is { } target
                ? Of(Path.Combine(folder, target), linksLeft - 1)
            : $"{Of(folder, linksLeft)}/{Path.GetFileName(path)}";
    }
}
