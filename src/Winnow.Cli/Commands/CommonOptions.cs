using System.CommandLine;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary>Options that several commands share, and the checks for their values.</summary>
internal static class CommonOptions
{
    public static Option<bool> Json { get; } = new("--json") { Description = "Print one JSON document on standard output", Recursive = true };

    public static Option<string> Store { get; } = Text("--store", "FILE", "The history [default: WINNOW_STORE, or .winnow/history.db beside winnow.toml]");

    public static Option<string> Config { get; } = Text("--config", "FILE", "The configuration [default: the nearest winnow.toml]");

    public static Option<string> Cycle { get; } = Text("--cycle", "ID", "The cycle that the results belong to [default: a new one]");

    public static Option<string> Text(string name, string value, string description)
    {
        var option = new Option<string>(name) { Description = description, HelpName = value };
        option.Validators.Add(result =>
        {
            // An unset variable in a script must not pass for a value, nor the next option.
            if (result.Tokens is [{ Value: var text }] && (string.IsNullOrWhiteSpace(text) || text.StartsWith("--", StringComparison.Ordinal)))
            {
                result.AddError($"{name} needs a value");
            }
        });
        return option;
    }

    public static int? Integer(this ParseResult parsed, Option<string> option, int least, int most) =>
        parsed.GetValue(option) is not { } text ? null
        : int.TryParse(text, out int value) && value >= least && value <= most ? value
        : throw new InputException($"{option.Name} cannot be {Wording.Quote(text)}", $"give a whole number from {least} to {most}");

    public static TimeSpan? Duration(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is not { } text ? null
        : Durations.TryParse(text, out double seconds) && seconds > 0 ? TimeSpan.FromSeconds(seconds)
        : throw new InputException($"{option.Name} cannot be {Wording.Quote(text)}", Durations.Hint);

    /// <summary>A description that ends with an example.</summary>
    public static string Describe(string what, string example) => $"{what}\nExample: winnow {example}";
}
