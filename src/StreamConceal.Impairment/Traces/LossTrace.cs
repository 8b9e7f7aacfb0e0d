using System.Globalization;

namespace StreamConceal.Impairment.Traces;

/// <summary>Which packets of a run were lost. docs/impair.md gives the text format.</summary>
internal sealed class LossTrace
{
    public const string Magic = "streamconceal-trace";
    public const int Version = 1;

    private const long MaxFileSize = 256 << 20;

    private readonly List<(bool IsLost, long Length)> runs;

    private LossTrace(List<(bool IsLost, long Length)> runs) => this.runs = runs;

    /// <exception cref="FormatException">The file cannot be read or is broken.</exception>
    public static LossTrace Load(string path)
    {
        try
        {
            if (new FileInfo(path).Length is 0 or > MaxFileSize)
            {
                throw new FormatException($"{path} is not a loss trace: it is empty or larger than {MaxFileSize >> 20} MiB");
            }

            using StreamReader text = new(path);
            return Read(text, path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new FormatException($"cannot read {path}: {error.Message}", error);
        }
    }

    /// <exception cref="FormatException">The trace is broken; the message names the line.</exception>
    public static LossTrace Read(TextReader text, string name)
    {
        int number = ReadHeader(text, name);
        List<(bool IsLost, long Length)> runs = [];
        bool ended = false;
        while (text.ReadLine() is { } line)
        {
            number++;
            switch (Words(line))
            {
                case []:
                    break;
                case ["end"] when !ended:
                    ended = true;
                    break;
                case [var fate and ("pass" or "drop"), var count] when !ended && IsCount(count, out long length):
                    runs.Add((fate == "drop", length));
                    break;
                default:
                    string expected = ended ? "nothing after 'end'" : "'pass N' or 'drop N' with N above zero, or 'end'";
                    throw new FormatException($"{name}, line {number}: expected {expected}");
            }
        }

        return !ended ? throw new FormatException($"{name} is cut short: its last line must be 'end'")
            : runs.Count == 0 ? throw new FormatException($"{name} holds no packets")
            : new LossTrace(runs);
    }

    public Player Play() => new(this);

    /// <summary>Returns the number of the header's line, which comments may come before.</summary>
    private static int ReadHeader(TextReader lines, string name)
    {
        int number = 0;
        string[] words = [];
        while (words is [] && lines.ReadLine() is { } line)
        {
            (words, number) = (Words(line), number + 1);
        }

        if (words is not [Magic, var text] || !IsCount(text, out long version))
        {
            throw new FormatException(
                $"{name}, line {Math.Max(1, number)}: not a loss trace, which starts with '{Magic} {Version}'");
        }

        if (version != Version)
        {
            throw new FormatException(
                $"{name}, line {number}: the trace has version {version}, and this program reads version {Version}");
        }

        return number;
    }

    private static string[] Words(string line) => line.Split('#')[0].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    private static bool IsCount(string text, out long count) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out count) && count > 0;

    /// <summary>Walks a trace packet by packet, round and round.</summary>
    internal sealed class Player(LossTrace trace)
    {
        private int run;
        private long used;

        public bool NextIsLost()
        {
            if (used == trace.runs[run].Length)
            {
                (run, used) = ((run + 1) % trace.runs.Count, 0);
            }

            used++;
            return trace.runs[run].IsLost;
        }
    }
}
