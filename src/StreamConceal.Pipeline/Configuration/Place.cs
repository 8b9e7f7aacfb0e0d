namespace StreamConceal.Pipeline.Configuration;

/// <summary>A file or an address that a stream reads or writes, and the key that names it.</summary>
internal sealed record Place(string Key, string Location, bool IsWritten)
{
    /// <summary>What a message calls it.</summary>
    public string Role => Key.Split(':')[0] switch
    {
        nameof(StreamOptions.Input) => "the input",
        nameof(StreamOptions.Outputs) => "another output",
        var key => $"{(IsWritten ? "written" : "read")} as {key}",
    };

    public static IEnumerable<Place> AllOf(StreamOptions options) =>
        from setting in StreamSetting.All
        where setting.Kind.Access is not null
        from entry in setting.ValuesIn(options)
        where entry.Value is not ("" or "null" or "window")
        select new Place(entry.Key, (string)entry.Value, setting.Kind.Access == FileAccess.Write);
}
