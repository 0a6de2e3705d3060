using System.Text.RegularExpressions;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.Projects;

/// <summary>What <c>init</c> writes and says for a .NET project.</summary>
internal static partial class DotnetProposal
{
    private static readonly string[] ScriptNames =
    [
        "*.yml",
        "*.yaml",
        "*.sh",
        "*.ps1",
        "*.cmd",
        "Makefile",
        "justfile",
    ];

    public static Proposal For(string root)
    {
        var choice = new ProjectChoice(root);
        List<TestCommand> commands = [.. TestCommands(root)];
        bool inTurn = commands.Exists(command => OneProcess().IsMatch(command.Text)) || BuildsInOneProcess(root);
        string sideBySide = choice.HasSeveralModules && !inTurn ? "" : "# ";
        string table = $"""
            {ProjectLine(choice.Chosen)}
            {sideBySide}parallel-projects = true   # projects and frameworks run side by side, as under dotnet test
            # configuration = "Release"
            # build-args = ["--no-restore"]
            # settings = "tests.runsettings"
            """;
        IEnumerable<string?> warnings = [choice.Warning, .. commands.Select(OptionsNotKept)];
        return new Proposal(table) { Warnings = [.. warnings.OfType<string>().Distinct()] };
    }

    private static string ProjectLine(string[] chosen)
    {
        if (chosen.Length > 1)
        {
            return $"projects = {TomlValue.List(chosen)}   # solutions or test projects";
        }

        string project = chosen.FirstOrDefault() ?? "MySolution.sln";
        return $"project = {TomlValue.Quote(project)}   # a solution or a test project";
    }

    private static bool BuildsInOneProcess(string root)
    {
        string file = Path.Join(root, "Directory.Build.rsp");
        return File.Exists(file) && OneProcess().IsMatch(File.ReadAllText(file));
    }

    /// <summary>The calls of <c>dotnet test</c> in scripts at the root, and in GitHub's workflows.</summary>
    private static IEnumerable<TestCommand> TestCommands(string root)
    {
        string[] folders = [root, Path.Join(root, ".github", "workflows")];
        IEnumerable<string> scripts = folders
            .Where(Directory.Exists)
            .SelectMany(folder => ScriptNames.SelectMany(name => Directory.GetFiles(folder, name)))
            .Where(File.Exists);
        foreach (string script in scripts.Order(StringComparer.Ordinal))
        {
            foreach (Match call in DotnetTest().Matches(File.ReadAllText(script)))
            {
                yield return new TestCommand(Path.GetRelativePath(root, script), call.Value);
            }
        }
    }

    /// <summary>A script may hold several commands, or variables, so its options are named and not copied.</summary>
    private static string? OptionsNotKept(TestCommand command)
    {
        string[] options = [.. DecisiveOption().Matches(command.Text).Select(option => option.Value.Trim())];
        if (options.Length == 0)
        {
            return null;
        }

        return $"{Wording.Quote(command.File)} gives dotnet test options that winnow.toml lacks: "
            + $"{string.Join(' ', options)}; set 'configuration', 'settings' or 'build-args' under [dotnet], "
            + "where a filter is \"-p:VSTestTestCaseFilter=...\"";
    }

    /// <summary>A call goes on after a line that ends in a backslash or a backtick, and before an option.</summary>
    [GeneratedRegex(@"(?<=^[^#\n]*)\bdotnet test\b([\\`]\r?\n|\r?\n(?=[ \t]+--?\w)|[^\r\n])*", RegexOptions.Multiline)]
    private static partial Regex DotnetTest();

    [GeneratedRegex(
        """\s((--(treenode-)?filter[\w-]*|--settings|-s|--framework|-f|--configuration|-c"""
            + """|--environment|-e)[ =:]+|[-/]p:)"""
            + """("[^"]*"|'[^']*'|\$\{\{.*?\}\}|\S)+"""
    )]
    private static partial Regex DecisiveOption();

    [GeneratedRegex(@"[-/](m|maxcpucount):1\b|--max-parallel-test-modules[ =]1\b", RegexOptions.IgnoreCase)]
    private static partial Regex OneProcess();

    private sealed record TestCommand(string File, string Text);
}
