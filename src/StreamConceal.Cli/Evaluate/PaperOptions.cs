using System.CommandLine;
using System.CommandLine.Parsing;
using StreamConceal.Concealment.Paper;

namespace StreamConceal.Cli.Evaluate;

/// <summary>The flags for the parameters of the paper's method, which <c>repair</c> and <c>evaluate</c> share.</summary>
internal sealed class PaperOptions
{
    private static readonly PaperParameters Defaults = new();

    private readonly Option<TemporalMethod?> temporal = new("--temporal")
    {
        Description = "Paper's method: how the block is found in the previous frame. [default: dmve]",
        HelpName = "tr|ebma|dmve",
        CustomParser = ParseTemporal,
    };

    private readonly Option<bool> noRefine =
        new("--no-refine") { Description = "Paper's method: leave out the spatial refinement." };

    private readonly Option<double> rho = Parameter(
        "--rho", "the decay of the weights with distance.", Defaults.Rho, value => new() { Rho = value });

    private readonly Option<double> gamma = Parameter(
        "--gamma", "the share of each projection that is kept.", Defaults.Gamma, value => new() { Gamma = value });

    private readonly Option<double> maxError = Parameter(
        "--max-error",
        "e_max, the error from which the estimate is ignored.",
        Defaults.MaxError,
        value => new() { MaxError = value });

    private readonly Option<int> iterations = Parameter(
        "--iterations", "iterations of the refinement.", Defaults.Iterations, value => new() { Iterations = value });

    private readonly Option<int> range = Parameter(
        "--range", "the search range, in pixels.", Defaults.SearchRange, value => new() { SearchRange = value });

    private readonly Option<int> ring = Parameter(
        "--ring", "the width of the matched ring, in pixels.", Defaults.RingWidth, value => new() { RingWidth = value });

    private Option[] All => [temporal, noRefine, rho, gamma, maxError, iterations, range, ring];

    public void AddTo(Command command) => Array.ForEach(All, command.Options.Add);

    /// <summary>The values were checked by the parser.</summary>
    public PaperParameters Read(ParseResult result) => new()
    {
        Temporal = ChosenTemporal(result) ?? Defaults.Temporal,
        Refine = !result.GetValue(noRefine),
        Rho = result.GetValue(rho),
        Gamma = result.GetValue(gamma),
        MaxError = result.GetValue(maxError),
        Iterations = result.GetValue(iterations),
        SearchRange = result.GetValue(range),
        RingWidth = result.GetValue(ring),
    };

    public TemporalMethod? ChosenTemporal(ParseResult result) => result.GetValue(temporal);

    /// <summary>The name of one of these flags that the user gave; null if none was.</summary>
    public string? FirstGiven(ParseResult result) =>
        All.FirstOrDefault(option => result.GetResult(option) is { Implicit: false })?.Name;

    private static TemporalMethod? ParseTemporal(ArgumentResult result)
    {
        string text = result.Tokens[0].Value;
        if (text.All(char.IsLetter) && Enum.TryParse(text, ignoreCase: true, out TemporalMethod method))
        {
            return method;
        }

        result.AddError($"--temporal must be tr, ebma or dmve, not '{text}'.");
        return null;
    }

    private static Option<T> Parameter<T>(string name, string description, T standard, Func<T, PaperParameters> apply)
        where T : IParsable<T> => new(name)
        {
            Description = $"Paper's method: {description}",
            HelpName = "N",
            DefaultValueFactory = _ => standard,
            CustomParser = result =>
            {
                if (!T.TryParse(result.Tokens[0].Value, null, out T? value))
                {
                    result.AddError($"{name} takes a {(standard is int ? "whole " : "")}number, not '{result.Tokens[0].Value}'.");
                    return standard;
                }

                foreach ((_, string message) in apply(value).Validate())
                {
                    result.AddError($"{name} {message}.");
                }

                return value;
            },
        };
}
