using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Command;

/// <summary>The keys of <c>[command]</c> that only the batch form has.</summary>
/// <param name="Unit">Finds the part of an id that names its unit.</param>
/// <param name="MayBeEmpty">The tests that are skipped, and not missing, if they have no case.</param>
internal sealed record BatchSettings(Regex? Unit, Wildcard[] MayBeEmpty)
{
    public const string Key = "batch";

    public static string[] OwnKeys { get; } = ["unit", "may-be-empty"];

    public static BatchSettings Read(TomlSection table, CommandTemplate command)
    {
        if (Array.Find(["run", "skip-code"], table.Has) is { } stray)
        {
            throw table.Of(stray).Error($"'{stray}' cannot go with 'batch'", "remove one of them");
        }

        CheckPlaceholders(command);
        string[] patterns = table.Strings("may-be-empty") ?? [];
        return new BatchSettings(ReadUnit(table), Array.ConvertAll(patterns, pattern => new Wildcard(pattern)));
    }

    /// <summary>A test that the pattern does not match is a unit by itself.</summary>
    public string UnitOf(TestId test) => Unit?.Match(test.Text) is { Length: > 0 } found ? found.Value : test.Text;

    private static void CheckPlaceholders(CommandTemplate command)
    {
        bool namesTests = command.Mentions(CommandTemplate.Tests) || command.HasArgument(CommandTemplate.Ids);
        if (!namesTests || command.Mentions(CommandTemplate.Test))
        {
            throw command.Written.Error(
                namesTests ? "'batch' runs several tests, so it cannot have {test}" : "'batch' never names the tests",
                "write {tests} for the path of a file of ids, or \"{ids}\" as a whole argument for the ids themselves"
            );
        }

        if (!command.Mentions(CommandTemplate.Report))
        {
            throw command.Written.Error("'batch' never names the report", "put {report} where its path belongs");
        }
    }

    private static Regex? ReadUnit(TomlSection table)
    {
        if (table.String("unit") is not { } pattern)
        {
            return null;
        }

        try
        {
            return new Regex(pattern, RegexOptions.CultureInvariant);
        }
        catch (RegexParseException error)
        {
            throw table.Of("unit").Error($"'unit' is no regular expression: {error.Message}", "write unit = '^[^:]+'");
        }
    }
}
