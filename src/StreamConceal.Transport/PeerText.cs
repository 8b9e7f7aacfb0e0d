namespace StreamConceal.Transport;

internal static class PeerText
{
    private const int MaxLength = 60;

    /// <summary>Makes a stranger's words fit for a log line: short, and without control characters.</summary>
    public static string Printable(string text) =>
        new([.. text.Take(MaxLength).Select(character => character is >= ' ' and <= '~' ? character : '?')]);
}
