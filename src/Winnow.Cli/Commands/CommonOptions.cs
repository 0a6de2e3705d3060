using System.CommandLine;

namespace Winnow.Cli.Commands;

/// <summary>Options that several commands share. <see cref="OptionValues"/> reads and checks their values.</summary>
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

    /// <summary>An option with one value, which the help calls by the given word.</summary>
    public static Option<string> Text(string name, string value, string description)
    {
        var option = new Option<string>(name) { Description = description, HelpName = value };
        option.Validators.Add(result =>
        {
            if (result.Tokens.Count == 1 && !CanBeValue(result.Tokens[0].Value))
            {
                result.AddError($"{name} needs a value");
            }
        });
        return option;
    }

    /// <summary>A description that ends with an example.</summary>
    public static string Describe(string what, string example) => $"{what}\nExample: winnow {example}";

    /// <summary>An unset variable in a script must not pass for a value, nor the next option.</summary>
    private static bool CanBeValue(string text) =>
        !string.IsNullOrWhiteSpace(text) && !text.StartsWith("--", StringComparison.Ordinal);
}
