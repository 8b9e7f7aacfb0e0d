namespace StreamConceal.Evaluation.Reports;

/// <summary>A clip's table, for the terminal.</summary>
internal static class TextReport
{
    public static void Write(TextWriter output, ClipResult result)
    {
        int[] widths = [.. result.Table[0].Select((_, column) => result.Table.Max(row => row[column].Length))];
        output.WriteLine();
        output.WriteLine($"{result.Clip}: {result.Conditions}");
        foreach (string[] row in result.Table)
        {
            IEnumerable<string> cells =
                row.Select((cell, column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]));
            output.WriteLine($"  {string.Join("   ", cells)}");
        }
    }
}
