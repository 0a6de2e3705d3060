using System.CommandLine;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary>Options that several commands share, and the checks for their values.</summary>
internal static class CommonOptions
{
    public static Option<bool> Json { get; } =
        new("--json") { Description = "Print one JSON document on standard output", Recursive = true };

    public static Option<string> Encoding { get; } =
        new("--encoding")
        {
            HelpName = "NAME",
            Description = "The code page of input that is not Unicode [default: windows-1252]",
            Recursive = true,
        };

    public static Option<string> Store { get; } =
        Text(
            "--store",
            "FILE|URL",
            "The history, in a file or on PostgreSQL [default: WINNOW_STORE, or .winnow/history.db beside winnow.toml]"
        );

    public static Option<string> Config { get; } =
        Text("--config", "FILE", "The configuration [default: the nearest winnow.toml]");

    public static Option<string> Seed { get; } =
        Text("--seed", "N", $"Seeds every random choice [default: {SeededRandom.DefaultSeed}]");

    public static Option<string> TimeLimit { get; } =
        Text(
            "--time-limit",
            "TIME",
            "Search until the answer is proven or this time is up [default: while it is likely to pay]"
        );

    public static Option<string> Cycle { get; } =
        Text("--cycle", "ID", "The cycle that the results belong to [default: a new one]");

    public static Option<string> Report { get; } = Text("--report", "FILE", "Save an HTML report");

    /// <summary>An option whose values are too many for its name in the help, and which a shell can complete.</summary>
    public static Option<string> OneOf(string name, IEnumerable<string> choices, string usual)
    {
        Option<string> option = Text(name, "NAME", $"One of {string.Join(", ", choices)} [default: {usual}]");
        option.CompletionSources.Add([.. choices]);
        return option;
    }

    public static Option<string> Text(string name, string value, string description)
    {
        var option = new Option<string>(name) { Description = description, HelpName = value };
        option.Validators.Add(result =>
        {
            // An unset variable in a script must not pass for a value, nor the next option.
            if (
                result.Tokens is [{ Value: var text }]
                && (string.IsNullOrWhiteSpace(text) || text.StartsWith("--", StringComparison.Ordinal))
            )
            {
                result.AddError($"{name} needs a value");
            }
        });
        return option;
    }

    public static int? Integer(this ParseResult parsed, Option<string> option, int least, int most) =>
        parsed.GetValue(option) is not { } text ? null
        : int.TryParse(text, out int value) && value >= least && value <= most ? value
        : throw new InputException(
            $"{option.Name} cannot be {Wording.Quote(text)}",
            $"give a whole number from {least} to {most}"
        );

    /// <summary>What remains of the time limit, which counts from the start of the process and leaves a moment for the output.</summary>
    public static TimeSpan? TimeLeft(this ParseResult parsed) =>
        (parsed.Duration(TimeLimit) * 0.98) - Program.Clock.Elapsed - TimeSpan.FromMilliseconds(80);

    /// <summary>The values of an option that may be repeated, each of which may be a list with commas.</summary>
    public static string[] Values(this ParseResult parsed, Option<string[]> option) =>
        [.. (parsed.GetValue(option) ?? []).SelectMany(value => value.Split(',', StringSplitOptions.TrimEntries))];

    /// <summary>Calls the writer with the option's path, if it was given.</summary>
    public static void Save(this ParseResult parsed, Option<string> option, Action<string> write)
    {
        if (parsed.GetValue(option) is { } path)
        {
            write(path);
        }
    }

    /// <summary>The values of a repeated NAME=N option, where N is above 0. Of two for one name, the last counts.</summary>
    public static Dictionary<string, double> Amounts(
        this ParseResult parsed,
        Option<string[]> option,
        string example,
        bool whole
    ) =>
        (parsed.GetValue(option) ?? [])
            .Select(text =>
                text.LastIndexOf('=') is > 0 and int at
                && Numbers.TryParse(text.AsSpan(at + 1), out double amount)
                && amount is > 0 and <= int.MaxValue
                && (!whole || double.IsInteger(amount))
                    ? (Name: text[..at], Amount: amount)
                    : throw new InputException(
                        $"{option.Name} cannot be {Wording.Quote(text)}",
                        $"write it as {example}"
                    )
            )
            .Reverse()
            .DistinctBy(pair => pair.Name)
            .ToDictionary();

    public static int ReadSeed(this ParseResult parsed) =>
        parsed.Integer(Seed, 0, int.MaxValue - 100_000) ?? SeededRandom.DefaultSeed;

    public static double? Number(this ParseResult parsed, Option<string> option, double least, double most) =>
        parsed.GetValue(option) is not { } text ? null
        : Numbers.TryParse(text, out double value) && value >= least && value <= most ? value
        : throw new InputException(
            $"{option.Name} cannot be {Wording.Quote(text)}",
            $"give a number from {least} to {most}"
        );

    /// <summary>The value, which must be one of the choices.</summary>
    public static string? Choice(this ParseResult parsed, Option<string> option, params string[] choices) =>
        parsed.GetValue(option) is not { } text ? null
        : choices.Contains(text) ? text
        : throw new InputException($"{option.Name} cannot be {Wording.Quote(text)}", Wording.Suggest(text, choices));

    public static TimeSpan? Duration(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is not { } text ? null
        : Durations.TryParse(text, out double seconds) && seconds > 0 ? TimeSpan.FromSeconds(seconds)
        : throw new InputException($"{option.Name} cannot be {Wording.Quote(text)}", Durations.Hint);

    /// <summary>A description that ends with an example.</summary>
    public static string Describe(string what, string example) => $"{what}\nExample: winnow {example}";
}
