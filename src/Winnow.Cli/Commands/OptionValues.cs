using System.CommandLine;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary>Reads options' values and checks them. Null stands for an option that was not given.</summary>
internal static class OptionValues
{
    /// <summary>Leaves room for the seeds that are made by adding to this one.</summary>
    private const int LargestSeed = int.MaxValue - 100_000;

    /// <summary>The share of the time limit that a search may use.</summary>
    private const double SearchShare = 0.98;

    /// <summary>A further part of the time limit that is kept for the output.</summary>
    private const int OutputMilliseconds = 80;

    public static int? Integer(this ParseResult parsed, Option<string> option, int least, int most)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        if (int.TryParse(text, out int value) && value >= least && value <= most)
        {
            return value;
        }

        throw BadValue(option, text, $"give a whole number from {least} to {most}");
    }

    public static double? Number(this ParseResult parsed, Option<string> option, double least, double most)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        if (Numbers.TryParse(text, out double value) && value >= least && value <= most)
        {
            return value;
        }

        throw BadValue(option, text, $"give a number from {least} to {most}");
    }

    /// <summary>The value, which must be a time above 0.</summary>
    public static TimeSpan? Duration(this ParseResult parsed, Option<string> option)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        if (Durations.TryParse(text, out double seconds) && seconds > 0)
        {
            return TimeSpan.FromSeconds(seconds);
        }

        throw BadValue(option, text, Durations.Hint);
    }

    /// <summary>The value, which must be one of the choices.</summary>
    public static string? Choice(this ParseResult parsed, Option<string> option, params string[] choices)
    {
        string? text = parsed.GetValue(option);
        if (text is not null && !choices.Contains(text))
        {
            throw BadValue(option, text, Wording.Suggest(text, choices));
        }

        return text;
    }

    /// <summary>The values of an option that may be repeated, each of which may be a list with commas.</summary>
    public static string[] Values(this ParseResult parsed, Option<string[]> option)
    {
        string[] lists = parsed.GetValue(option) ?? [];
        return [.. lists.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))];
    }

    /// <summary>
    /// The values of a repeated NAME=N option, where N is above 0. Of two for one name, the last counts.
    /// </summary>
    public static Dictionary<string, double> Amounts(
        this ParseResult parsed,
        Option<string[]> option,
        string example,
        bool whole
    )
    {
        var given = new List<NamedAmount>();
        foreach (string text in parsed.GetValue(option) ?? [])
        {
            if (ParseAmount(text, whole) is not { } amount)
            {
                throw BadValue(option, text, $"write it as {example}");
            }

            given.Add(amount);
        }

        given.Reverse();
        return given.DistinctBy(amount => amount.Name).ToDictionary(amount => amount.Name, amount => amount.Value);
    }

    /// <summary>Calls the writer with the option's path, if it was given.</summary>
    public static void Save(this ParseResult parsed, Option<string> option, Action<string> write)
    {
        if (parsed.GetValue(option) is { } path)
        {
            write(path);
        }
    }

    public static int ReadSeed(this ParseResult parsed) =>
        parsed.Integer(CommonOptions.Seed, 0, LargestSeed) ?? SeededRandom.DefaultSeed;

    /// <summary>
    /// What remains of the time limit, which counts from the start of the process and leaves a moment for the output.
    /// </summary>
    public static TimeSpan? TimeLeft(this ParseResult parsed)
    {
        if (parsed.Duration(CommonOptions.TimeLimit) is not { } limit)
        {
            return null;
        }

        TimeSpan forSearch = (limit * SearchShare) - TimeSpan.FromMilliseconds(OutputMilliseconds);
        return forSearch - Program.Clock.Elapsed;
    }

    private static NamedAmount? ParseAmount(string text, bool whole)
    {
        int equalsSign = text.LastIndexOf('=');
        if (equalsSign <= 0 || !Numbers.TryParse(text.AsSpan(equalsSign + 1), out double value))
        {
            return null;
        }

        bool allowed = value is > 0 and <= int.MaxValue && (!whole || double.IsInteger(value));
        return allowed ? new NamedAmount(text[..equalsSign], value) : null;
    }

    private static InputException BadValue(Option option, string text, string hint) =>
        new($"{option.Name} cannot be {Wording.Quote(text)}", hint);

    private sealed record NamedAmount(string Name, double Value);
}
