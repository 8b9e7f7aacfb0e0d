using FFmpeg.AutoGen;

namespace StreamConceal.Codecs.Native;

/// <summary>Builds the dictionaries in which FFmpeg takes options.</summary>
internal static unsafe class OptionDictionary
{
    /// <summary>The caller frees the result with <c>av_dict_free</c>. Options without a value are left out.</summary>
    public static AVDictionary* From(IEnumerable<(string Name, string? Value)> options)
    {
        AVDictionary* dictionary = null;
        foreach ((string name, string? value) in options)
        {
            if (!string.IsNullOrEmpty(value))
            {
                ffmpeg.av_dict_set(&dictionary, name, value, 0);
            }
        }

        return dictionary;
    }
}
