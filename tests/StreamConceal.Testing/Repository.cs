namespace StreamConceal.Testing;

/// <summary>The checkout that the running tests were built in.</summary>
public static class Repository
{
    public static string Root { get; } = FindRoot();

    private static string FindRoot()
    {
        for (DirectoryInfo? folder = new(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "StreamConceal.sln")))
            {
                return folder.FullName;
            }
        }

        throw new DirectoryNotFoundException($"No StreamConceal.sln above {AppContext.BaseDirectory}.");
    }
}
