namespace StreamConceal.Transport.Datagrams;

internal static class Deadlines
{
    /// <summary>The earlier of two deadlines, where null is none.</summary>
    public static TimeSpan? Earlier(TimeSpan? first, TimeSpan? second) => first is null || second < first ? second : first;
}
