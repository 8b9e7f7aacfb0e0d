namespace StreamConceal.Transport;

/// <summary>Makes a URL fit for a log, a report or a page.</summary>
internal static class UrlSecrets
{
    /// <summary>Many cameras take the password in the path or the query.</summary>
    private static readonly string[] SecretKeys =
        ["password=", "passwd=", "passphrase=", "pass=", "pwd=", "pas=", "token=", "auth="];

    /// <summary>Hides the credentials of any URL. In doubt it hides too much.</summary>
    public static string Redact(string input)
    {
        int start = input.IndexOf("://", StringComparison.Ordinal) + 3;
        if (start < 3)
        {
            return input;
        }

        input = input.LastIndexOf('@') is var at && at > start ? $"{input[..start]}***{input[at..]}" : input;
        foreach (string key in SecretKeys)
        {
            for (int from = start; input.IndexOf(key, from, StringComparison.OrdinalIgnoreCase) is var found and >= 0;)
            {
                from = found + key.Length;
                input = $"{input[..from]}***{(input.IndexOf('&', from) is var end and >= 0 ? input[end..] : "")}";
            }
        }

        return input;
    }
}
