namespace StreamConceal.Testing;

/// <summary>A new empty folder, deleted with its contents on disposal.</summary>
public sealed class TempFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("streamconceal-").FullName;

    /// <summary>The path of a file in this folder, which need not exist.</summary>
    public string this[string name] => System.IO.Path.Combine(Path, name);

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
