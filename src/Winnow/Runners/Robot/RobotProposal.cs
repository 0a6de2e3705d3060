using System.Text.RegularExpressions;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Robot;

/// <summary>What <c>init</c> writes for Robot Framework.</summary>
internal static partial class RobotProposal
{
    public const string SuiteFiles = "*.robot";

    /// <summary>Robot's options that take no value, so that a path may follow them.</summary>
    private static readonly string[] Switches =
    [
        .. "-T -X -. --rpa --norpa --dotted --quiet --timestampoutputs --splitlog --legacyoutput".Split(' '),
        .. "--exitonfailure --exitonerror --skipteardownonexit --runemptysuite --nostatusrc --dryrun".Split(' '),
    ];

    public static Proposal For(string root)
    {
        string[] files = [.. ProjectFiles.Find(root, SuiteFiles)];
        string[] suites = [.. files.Where(file => HasTests(Path.Join(root, file)))];
        List<ScriptedCommand> commands = ScriptedCommand.FindAll(root, @"(python[\d.]* -m )?robot");
        ScriptedCommand? usual = ScriptedCommand.Usual(commands);
        string[] paths = PathsIn(usual?.Arguments ?? []);
        if (paths.Length == 0 || !paths.All(path => Path.Exists(Path.Join(root, path))) || IsDryRun(usual!))
        {
            usual = null;
            paths = [CommonPath(files)];
        }

        string[] arguments = usual?.Arguments[..^paths.Length] ?? [];
        string table = $"""
            paths = {TomlValue.List(paths)}
            # command = ["python", "-m", "robot"]
            {ScriptedCommand.ArgumentsLine(arguments, example: ["--exclude", "manual"])}   # options of robot
            """;

        List<ScriptedCommand> parallel = ScriptedCommand.FindAll(root, "pabot");
        List<string> warnings = [.. ScriptedCommand.Warnings([.. commands, .. parallel], usual)];
        string[] outside = Array.FindAll(suites, suite => !paths.Any(path => Holds(root, path, suite)));
        if (outside.Length > 0)
        {
            warnings.Add($"the suites {Wording.Some(outside)} are outside 'paths', and are not run");
        }

        return new Proposal(table) { Agents = ProcessesOf(parallel), Warnings = warnings };
    }

    /// <summary>A file with only sections that hold no tests is a resource, wherever it lies.</summary>
    private static bool HasTests(string file) => File.ReadLines(file).Any(OtherSection().IsMatch);

    private static bool IsDryRun(ScriptedCommand command) => command.Arguments.Contains("--dryrun");

    /// <summary>Paths come after the options.</summary>
    private static string[] PathsIn(string[] arguments)
    {
        int next = 0;
        while (next < arguments.Length && arguments[next].StartsWith('-'))
        {
            string option = arguments[next];
            bool holdsValue = option.Contains('=') || option is ['-', not '-', _, ..];
            next += holdsValue || Switches.Contains(option) ? 1 : 2;
        }

        return [.. arguments.Skip(next)];
    }

    /// <summary>The one file or folder at the root that holds all the suites, or else the root.</summary>
    private static string CommonPath(string[] files)
    {
        string[] topNames = [.. files.Select(file => file.Split('/')[0]).Distinct()];
        return topNames.Length == 1 ? topNames[0] : ".";
    }

    private static bool Holds(string root, string path, string suite) =>
        !Path.GetRelativePath(Path.Join(root, path), Path.Join(root, suite)).StartsWith("..", StringComparison.Ordinal);

    /// <summary>Pabot's default is a process for each core, and at least two.</summary>
    private static int ProcessesOf(List<ScriptedCommand> pabot)
    {
        if (pabot.Count == 0)
        {
            return 1;
        }

        string? given = pabot[0].Arguments.SkipWhile(word => word != "--processes").ElementAtOrDefault(1);
        return int.TryParse(given, out int count) && count > 0 ? count : Math.Max(2, Environment.ProcessorCount);
    }

    [GeneratedRegex(@"^(\| )?\*+(?>[ *]*)(?!Setting|Variable|Keyword|Comment)\w", RegexOptions.IgnoreCase)]
    private static partial Regex OtherSection();
}
