namespace StreamConceal.Pipeline.Storage;

/// <summary>Keeps outputs from destroying what is on the disk.</summary>
internal static class OutputFiles
{
    /// <summary>
    /// Proves that a file can be written, and leaves the disk as it was: a bad input must not cost the old file.
    /// </summary>
    /// <exception cref="OutputException">It cannot.</exception>
    public static void Check(string path, bool mayExist)
    {
        FileInfo file = new(path);
        if (Directory.Exists(path))
        {
            throw new OutputException($"cannot write {path}: it is a folder");
        }

        if (file.Exists && !mayExist)
        {
            throw new OutputException($"{path} exists already; -y replaces it");
        }

        try
        {
            if (!file.Exists)
            {
                File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, FileOptions.DeleteOnClose).Dispose();
            }
            else if (file.LinkTarget is null && file.Length > 0)
            {
                // An empty one may be a pipe, whose reader would take the probe for the end.
                File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite).Dispose();
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw OutputException.For(path, failure);
        }
    }

    /// <summary>The first of <c>name.ext</c>, <c>name-1.ext</c> and so on that does not exist.</summary>
    public static string FirstUnused(string path)
    {
        string candidate = path;
        for (int number = 1; Path.Exists(candidate); number++)
        {
            candidate = WithSuffix(path, $"-{number}");
        }

        return candidate;
    }

    /// <summary>Creates <see cref="FirstUnused"/> empty, so that no other writer can take the same name.</summary>
    public static string Reserve(string path)
    {
        while (true)
        {
            string candidate = FirstUnused(path);
            try
            {
                File.OpenHandle(candidate, FileMode.CreateNew, FileAccess.Write).Dispose();
                return candidate;
            }
            catch (IOException) when (Path.Exists(candidate))
            {
                // Another writer was quicker.
            }
        }
    }

    public static FileStream Create(string path) =>
        new(path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);

    public static string WithSuffix(string path, string suffix) =>
        Path.ChangeExtension(path, null) + suffix + Path.GetExtension(path);
}
