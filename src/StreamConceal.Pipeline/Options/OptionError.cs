namespace StreamConceal.Pipeline.Options;

/// <summary>What is wrong with one option. The key is a configuration path, such as <c>Outputs:1</c>.</summary>
internal sealed record OptionError(string Key, string Message)
{
    /// <summary>Runs a parser, and adds its complaint to <paramref name="errors"/>.</summary>
    public static void Catch(string key, List<OptionError> errors, Action parse)
    {
        try
        {
            parse();
        }
        catch (FormatException failure)
        {
            errors.Add(new OptionError(key, failure.Message));
        }
    }

    public override string ToString() => $"{Key}: {Message}";
}
