using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline.Options;
using StreamConceal.Pipeline.Storage;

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

    /// <summary>Equal for two names of one place. Standard input matters only if it is redirected from a file.</summary>
    public string Identity => IsWritten || Location != "-" ? Locations.Identify(Location)
        : FileStatus.Of(0) is { IsRegular: true } ? FileIdentity.Of(0)
        : "standard input";

    public static IEnumerable<Place> AllOf(StreamOptions options) =>
        from setting in StreamSetting.All
        where setting.Kind.Access is not null
        from entry in setting.ValuesIn(options)
        let location = setting.Kind.PlaceIn((string)entry.Value)
        where !string.IsNullOrEmpty(location) && !(setting.Key == nameof(options.Outputs) && location is "null" or "window")
        select new Place(entry.Key, location, setting.Kind.Access == FileAccess.Write);
}
