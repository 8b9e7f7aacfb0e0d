namespace StreamConceal.Evaluation.Tests;

internal static class Clips
{
    public static Clip Open(string path, int frames) => new(path, Path.GetFileName(path), frames);
}
