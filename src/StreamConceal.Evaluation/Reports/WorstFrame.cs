namespace StreamConceal.Evaluation.Reports;

/// <summary>A frame that a method repaired badly, shown as each method left it.</summary>
internal sealed record WorstFrame(int Index, string Method)
{
    private const int CountPerMethod = 2;

    /// <summary>Neighbouring frames share their damage, and would show the same thing again.</summary>
    private const int MinDistance = 10;

    public List<Still> Stills { get; } = [];

    /// <summary>
    /// Takes the lowest scores of each method in turn, among the frames that <paramref name="qualifies"/> admits.
    /// </summary>
    public static List<WorstFrame> Choose(int firstFrame, Func<int, bool> qualifies, params Series[] methods)
    {
        List<WorstFrame> chosen = [];
        foreach (Series method in methods)
        {
            int wanted = chosen.Count + CountPerMethod;
            foreach (int index in method.Values.Index().OrderBy(score => score.Item).Select(score => firstFrame + score.Index))
            {
                bool standsApart = chosen.All(other => Math.Abs(other.Index - index) >= MinDistance);
                if (chosen.Count < wanted && qualifies(index) && standsApart)
                {
                    chosen.Add(new WorstFrame(index, method.Name));
                }
            }
        }

        return chosen;
    }
}
