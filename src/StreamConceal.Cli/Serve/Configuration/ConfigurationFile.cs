using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Configuration.Json;
using StreamConceal.Cli.Usage;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>Reads the JSON file: with comments and trailing commas, in UTF-8 or whatever its byte-order mark says.</summary>
internal static class ConfigurationFile
{
    private const int MaxLength = 4 << 20;

    /// <exception cref="UsageException">It cannot be read, or is not text.</exception>
    public static string ReadText(string path)
    {
        StringBuilder text = new();
        try
        {
            using StreamReader reader = new(path, new FileStreamOptions { Share = FileShare.ReadWrite | FileShare.Delete });
            Span<char> block = stackalloc char[1024];
            while (text.Length <= MaxLength && reader.Read(block) is > 0 and int length)
            {
                text.Append(block[..length]);
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string reason = Directory.Exists(path)
                ? "it is a folder"
                : File.Exists(path) ? failure.Message : "there is no such file";
            throw new UsageException($"cannot read {path}: {reason}");
        }

        return text.Length <= MaxLength
            ? text.ToString()
            : throw new UsageException($"{path} is too large to be a configuration");
    }

    /// <exception cref="UsageException">It is not a JSON object. The message names the line.</exception>
    public static IEnumerable<KeyValuePair<string, string?>> Parse(string text, string path)
    {
        // A name or a path in another encoding would be read wrongly without a word.
        if (text.AsSpan().IndexOfAny('\uFFFD', '\0') is >= 0 and int offset)
        {
            throw new UsageException(
                $"{path}, line {text.AsSpan(0, offset).Count('\n') + 1}: this is not UTF-8; save the file as UTF-8");
        }

        if (string.IsNullOrWhiteSpace(text))
        {
            throw new UsageException($"{path} is empty; the least that it can hold is {{}}");
        }

        try
        {
            using MemoryStream json = new(Encoding.UTF8.GetBytes(text));
            return new JsonKeys(json).All;
        }
        catch (JsonException failure)
        {
            // The parser counts bytes, and names a character by its first.
            byte[] line = Encoding.UTF8.GetBytes(text.Split('\n')[failure.LineNumber ?? 0]);
            int place = (int)Math.Min(failure.BytePositionInLine ?? 0, line.Length);
            Rune.DecodeFromUtf8(line.AsSpan(place), out Rune found, out int length);
            string reason = length > 1
                ? $"'{found}' (U+{found.Value:X4}) cannot stand here; JSON takes only plain quotes (\"), spaces and signs"
                : failure.Message.Split(" LineNumber:")[0];
            throw new UsageException(
                $"{path}, line {failure.LineNumber + 1}, column {Encoding.UTF8.GetCharCount(line, 0, place) + 1}: {reason}");
        }
        catch (Exception failure) when (failure is FormatException or InvalidOperationException)
        {
            throw new UsageException($"{path}: {failure.Message}");
        }
    }

    /// <summary>Gives the keys as they were parsed. Walking the sections for them would take quadratic time.</summary>
    private sealed class JsonKeys : JsonStreamConfigurationProvider
    {
        public JsonKeys(Stream json)
            : base(new JsonStreamConfigurationSource()) => Load(json);

        public IDictionary<string, string?> All => Data;
    }
}
