using System.Text.RegularExpressions;

namespace Winnow.Runners.Shared;

/// <summary>A use of a test tool in one of a project's makefiles, scripts or CI jobs.</summary>
/// <param name="File">Where it is, from the root.</param>
/// <param name="Text">The command, as it is written.</param>
/// <param name="Arguments">The words after the tool's name.</param>
internal sealed partial record ScriptedCommand(string File, string Text, string[] Arguments)
{
    private const string Workflows = ".github/workflows";

    /// <summary>Whether it means the same with no shell, variables or other commands around it.</summary>
    private bool IsPlain { get; init; }

    /// <summary>Whether it is what <c>make test</c> runs.</summary>
    private bool IsTestTarget { get; init; }

    private bool HasOptions => Arguments.Any(word => word.StartsWith('-') || word.StartsWith('$'));

    /// <summary>Warns that <c>init</c> has not taken this command's options in.</summary>
    private string Warning => $"{File} runs '{Text}'; add the options that you need from it to winnow.toml";

    /// <summary>The different commands that start a tool.</summary>
    /// <param name="root">The project's folder.</param>
    /// <param name="tool">A regular expression for the tool's name.</param>
    public static List<ScriptedCommand> FindAll(string root, string tool)
    {
        var use = new Regex($@"(?<=^|[\s@])(?:{tool})(?<rest>(\s+(""[^""]*""|'[^']*'|[^\s|;&<>#""'])+)*)(?=$|[\s;])");
        IEnumerable<ScriptedCommand> commands = Scripts(root).SelectMany(file => FindIn(root, file, use));
        IEnumerable<ScriptedCommand> likeliestFirst = commands.OrderByDescending(command => command.IsTestTarget);
        return [.. likeliestFirst.DistinctBy(command => command.Text)];
    }

    /// <summary>The one that is the project's usual command, if that is clear and its options can be copied.</summary>
    public static ScriptedCommand? Usual(List<ScriptedCommand> commands)
    {
        List<ScriptedCommand> likely = commands.Count == 1 ? commands : commands.FindAll(use => use.IsTestTarget);
        return likely is [{ IsPlain: true } only] ? only : null;
    }

    /// <summary>Names the commands with options, but for the one that was taken in.</summary>
    public static IEnumerable<string> Warnings(List<ScriptedCommand> commands, ScriptedCommand? taken) =>
        commands.Where(command => command != taken && command.HasOptions).Select(command => command.Warning);

    /// <summary>The <c>args</c> line of a runner's table. With no arguments, it is an example in a comment.</summary>
    public static string ArgumentsLine(IReadOnlyCollection<string> arguments, string[] example) =>
        arguments.Count == 0 ? $"# args = {TomlValue.List(example)}" : $"args = {TomlValue.List(arguments)}";

    private static IEnumerable<string> Scripts(string root)
    {
        IEnumerable<string> files = Directory.GetFiles(root);
        if (Directory.Exists(Path.Join(root, Workflows)))
        {
            files = files.Concat(Directory.GetFiles(Path.Join(root, Workflows)));
        }

        return files
            .Where(file => new FileInfo(file).LinkTarget is null)
            .Select(file => Path.GetRelativePath(root, file).Replace(Path.DirectorySeparatorChar, '/'))
            .Where(file => ScriptName().IsMatch(file))
            .Order(StringComparer.Ordinal);
    }

    private static IEnumerable<ScriptedCommand> FindIn(string root, string file, Regex use)
    {
        string text = System.IO.File.ReadAllText(Path.Join(root, file)).ReplaceLineEndings("\n");
        bool inTestTarget = false;
        foreach (string line in Continuation().Replace(text, " ").Split('\n'))
        {
            if (line.Length > 0 && char.IsLetter(line[0]))
            {
                inTestTarget = line.StartsWith("test:", StringComparison.Ordinal);
            }

            string command = LineStart().Replace(line, "").TrimEnd();
            Match match = use.Match(command);
            if (!match.Success || Prose().IsMatch(command))
            {
                continue;
            }

            string[] words = [.. ShellWords.Split(match.Groups["rest"].Value)];
            yield return new ScriptedCommand(file, match.Value, words)
            {
                IsPlain = match.Value == command && !command.AsSpan().ContainsAny("$`{*\\"),
                IsTestTarget = inTestTarget && !file.EndsWith("ml", StringComparison.Ordinal),
            };
        }
    }

    [GeneratedRegex(@"^(GNUmakefile|[Mm]akefile|[Jj]ustfile|tox\.ini|\.gitlab-ci\.yml|.*\.sh|\.github/.*\.ya?ml)$")]
    private static partial Regex ScriptName();

    [GeneratedRegex(@"\s*\\\n\s*")]
    private static partial Regex Continuation();

    /// <summary>What make, tox or YAML puts before a command.</summary>
    [GeneratedRegex(@"^\s*(@|- )?\s*(run: |script: |commands ?= ?|exec )?")]
    private static partial Regex LineStart();

    /// <summary>A line that names a tool without starting it.</summary>
    [GeneratedRegex(@"^(#|echo |name:|[\w.-]+:( |$))|\binstall ")]
    private static partial Regex Prose();
}
