namespace StreamConceal.Pipeline.Options;

/// <summary>Guesses which flag or key was meant.</summary>
internal static class Spelling
{
    /// <summary>"; did you mean NAME?" for the nearest of <paramref name="known"/>, or nothing if none is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> known)
    {
        string letters = LettersOf(typed);
        IEnumerable<string> near =
            from name in known
            let other = LettersOf(name)
            where Math.Abs(other.Length - letters.Length) <= other.Length
            let distance = Distance(letters, other)
            where distance <= other.Length / 3 || (letters.Length > 3 && other.Contains(letters, StringComparison.Ordinal))
                || letters.AsSpan().CommonPrefixLength(other) >= Math.Max(5, letters.Length - 2)
            orderby distance
            select name;
        return near.FirstOrDefault() is { } nearest ? $"; did you mean {nearest}?" : string.Empty;
    }

    /// <summary>The complaint about a key that is not among <paramref name="known"/>.</summary>
    public static string UnknownKey(string key, IEnumerable<string> known) => $"unknown key{Suggest(key, known)}";

    private static string LettersOf(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>How many letters must be added, dropped, changed or swapped with a neighbour.</summary>
    private static int Distance(string first, string second)
    {
        int[,] edits = new int[first.Length + 1, second.Length + 1];
        for (int i = 0; i <= first.Length; i++)
        {
            for (int j = 0; j <= second.Length; j++)
            {
                bool isSwap = i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1];
                edits[i, j] = i == 0 || j == 0 ? i + j : Math.Min(
                    Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                    isSwap ? edits[i - 2, j - 2] + 1 : edits[i - 1, j - 1] + (first[i - 1] == second[j - 1] ? 0 : 1));
            }
        }

        return edits[first.Length, second.Length];
    }
}
