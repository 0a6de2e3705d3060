using System.Text.RegularExpressions;

namespace Winnow.Runners.Pytest.Init;

/// <summary>How the project's own files start its tests.</summary>
internal sealed partial class ProjectCommands
{
    private const string Tox = "tox.ini";
    private const string ToxSection = "testenv";
    private const string Workflows = ".github/workflows";

    private static readonly string[] Makefiles = ["Makefile", "GNUmakefile", "makefile", "justfile", "Justfile"];

    private static readonly string[] OtherFiles =
    [
        "pyproject.toml",
        "tox.toml",
        "noxfile.py",
        ".gitlab-ci.yml",
        ".travis.yml",
        "scripts/test",
        "scripts/test.sh",
        "test.sh",
        "run_tests.sh",
        "runtests.sh",
    ];

    private readonly string _root;

    public ProjectCommands(string root)
    {
        _root = root;
        var tox = new IniFile(Read(Tox), isToml: false);
        UsualCommand[] ofTox = CommandsIn(Tox, tox.Value(ToxSection, "commands") ?? "");
        IEnumerable<UsualCommand[]> ofMake = Makefiles.Select(file => CommandsIn(file, TestRecipe(Read(file))));
        bool movesAway = (tox.Value(ToxSection, "changedir") ?? tox.Value(ToxSection, "change_dir")) is not null;
        IEnumerable<UsualCommand[]> defaults = movesAway ? ofMake : ofMake.Prepend(ofTox);

        // Of several commands in a row, any one would leave the others' tests out.
        Usual = defaults.FirstOrDefault(commands => commands is [{ IsUnderstood: true }])?[0];
        if (Usual?.File == Tox)
        {
            TakeVariables(Usual, tox.Value(ToxSection, "setenv") ?? tox.Value(ToxSection, "set_env") ?? "");
        }
        else if (Usual is not null)
        {
            IEnumerable<string> exports = Export().Matches(Read(Usual.File)).Select(line => line.Groups[1].Value);
            TakeVariables(Usual, string.Join('\n', exports));
        }
    }

    /// <summary>The command that tox or <c>make test</c> runs by default, if it can be taken over as it is.</summary>
    public UsualCommand? Usual { get; }

    /// <summary>The settings of variables in that command's file that only tox or make can work out.</summary>
    public List<string> VariablesLeftOut { get; } = [];

    /// <summary>The other lines that give pytest arguments or variables.</summary>
    public IEnumerable<UsualCommand> Others()
    {
        IEnumerable<UsualCommand> all = Files().SelectMany(file => CommandsIn(file, CommandLinesOf(file)));
        return all.Where(command => command.Arguments.Length + command.Variables.Count > 0 && !IsUsual(command))
            .DistinctBy(command => string.Join(' ', command.Arguments));
    }

    /// <summary>Each file's first line that runs tests with something other than pytest.</summary>
    public IEnumerable<(string File, string Command)> OtherRunners() =>
        Files()
            .Select(file => (File: file, Match: OtherRunner().Match(Read(file))))
            .Where(found => found.Match.Success)
            .Select(found => (found.File, found.Match.Groups["command"].Value))
            .DistinctBy(found => found.Value);

    private static UsualCommand[] CommandsIn(string file, string text)
    {
        string[] lines = Continuation().Replace(text, " ").Split('\n');
        return [.. lines.Select(line => UsualCommand.Parse(file, line)).OfType<UsualCommand>()];
    }

    private static string TestRecipe(string makefile) => Recipe().Match(makefile).Groups["recipe"].Value;

    private bool IsUsual(UsualCommand command) =>
        Usual is not null
        && command.Arguments.SequenceEqual(Usual.Arguments)
        && !command.Variables.Except(Usual.Variables).Any();

    private string Read(string file) => ProjectText.Read(_root, file);

    private IEnumerable<string> Files()
    {
        string folder = Path.Join(_root, Workflows);
        IEnumerable<string> workflows = Directory.Exists(folder) ? Directory.GetFiles(folder, "*.y*ml") : [];
        IEnumerable<string> named = workflows.Select(path => $"{Workflows}/{Path.GetFileName(path)}");
        return [Tox, .. Makefiles, .. OtherFiles, .. named.Order(StringComparer.Ordinal)];
    }

    /// <summary>The lines in which pytest has an option, a path or a variable, unlike a package in a list.</summary>
    private string CommandLinesOf(string file)
    {
        string text = Continuation().Replace(Read(file), " ");
        if (Path.GetExtension(file) is ".toml" or ".py")
        {
            text = ListPunctuation().Replace(text, " ");
        }

        IEnumerable<string> lines = text.Split('\n').Where(line => Invocation().IsMatch(line));
        return string.Join('\n', lines.Select(line => LeadingKey().Replace(Spaces().Replace(line, " "), "")));
    }

    private void TakeVariables(UsualCommand command, string setenv)
    {
        foreach (string line in setenv.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            Match setting = Setting().Match(UsualCommand.Expand(line));
            if (setting.Success && UsualCommand.IsLiteral(setting.Groups["value"].Value))
            {
                command.Variables.TryAdd(setting.Groups["name"].Value, setting.Groups["value"].Value);
            }
            else
            {
                VariablesLeftOut.Add(line);
            }
        }
    }

    [GeneratedRegex(@"\\\n")]
    private static partial Regex Continuation();

    [GeneratedRegex(@"^export[ \t]+(.+)", RegexOptions.Multiline)]
    private static partial Regex Export();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();

    [GeneratedRegex(@"^tests?[ \t]*:(?!=).*\n(?<recipe>([ \t].*(\n|$))+)", RegexOptions.Multiline)]
    private static partial Regex Recipe();

    [GeneratedRegex(@"[""',\[\]()]")]
    private static partial Regex ListPunctuation();

    [GeneratedRegex(
        @"^(?!\s*(#|-?\s*name:)).*"
            + @"(py\.?test\s+(.*\s)?(--?\w|tests?\b|\S*/|\$)|[A-Z]=\S.*\spy\.?test\b|\$[({]PYTEST[)}])"
    )]
    private static partial Regex Invocation();

    [GeneratedRegex(@"^\s*(-\s+)?([a-z][\w.-]*(\s+=|:)\s+)?")]
    private static partial Regex LeadingKey();

    [GeneratedRegex(@"^(?<name>\w+)\s*:?=\s*(?<value>[^""'#]*)$")]
    private static partial Regex Setting();

    [GeneratedRegex(
        @"^[^#\n]*?(?<command>manage\.py test|django-admin test|-m django test|run_?tests\.py|-m unittest|\bnose2\b)",
        RegexOptions.Multiline
    )]
    private static partial Regex OtherRunner();
}
