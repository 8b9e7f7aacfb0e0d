using StreamConceal.Pipeline.Options;
using StreamConceal.Transport;

namespace StreamConceal.Pipeline.Configuration;

/// <summary>Finds everything that is wrong with a stream's options, without opening its input or outputs.</summary>
internal static class StreamOptionsValidator
{
    public static List<OptionError> Validate(StreamOptions options, bool hasWindow = false)
    {
        if (options.Input is null)
        {
            return [new(nameof(options.Input), "is missing")];
        }

        List<OptionError> errors = string.IsNullOrWhiteSpace(options.Input) ? [new(nameof(options.Input), "is missing")] : [];
        foreach (StreamSetting setting in StreamSetting.All)
        {
            int before = errors.Count;
            setting.Validate(options, errors);
            if (errors.Count == before && setting.ValuesIn(options).Any() && setting.Conflict?.Invoke(options) is { } conflict)
            {
                errors.Add(new(setting.Key, conflict));
            }
        }

        errors.AddRange(
            options.Paper.Validate().Select(error => new OptionError($"{nameof(options.Paper)}:{error.Key}", error.Message)));
        if (!hasWindow && options.Outputs.IndexOf("window") is >= 0 and int index)
        {
            errors.Add(new($"{nameof(options.Outputs)}:{index}", "only the repair command can show a window"));
        }

        errors.AddRange(FindFaultsOfPlaces(options));
        return errors;
    }

    private static IEnumerable<OptionError> FindFaultsOfPlaces(StreamOptions options)
    {
        Dictionary<string, Place> taken = [];
        foreach (Place place in Place.AllOf(options).OrderBy(place => place.IsWritten))
        {
            if (UrlSecrets.IsMistyped(place.Location))
            {
                yield return new(place.Key, "looks like an address, but is not of the form SCHEME://HOST:PORT/PATH");
            }

            string identity = place.Identity;
            if (!taken.TryAdd(identity, place) && place.IsWritten)
            {
                yield return new(place.Key, $"{Locations.Redact(place.Location)} is also {taken[identity].Role}");
            }
        }
    }
}
