using System.Buffers;
using System.Text.RegularExpressions;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Pytest.Init;

/// <summary>A line of one of the project's files that starts pytest.</summary>
/// <param name="File">The file.</param>
/// <param name="Line">The line as it is written.</param>
internal sealed partial record UsualCommand(string File, string Line)
{
    /// <summary>What may stand before pytest without changing which tests run, or how.</summary>
    private static readonly HashSet<string> Launchers =
    [
        .. "env exec uv poetry pipenv pdm hatch run coverage -m {envpython} {env_python}".Split(' '),
        .. "$(PYTHON) ${PYTHON} --frozen --locked".Split(' '),
    ];

    private static readonly SearchValues<char> Special = SearchValues.Create("${}`|&;<>\\");

    /// <summary>pytest's arguments.</summary>
    public string[] Arguments { get; private init; } = [];

    public Dictionary<string, string> Variables { get; private init; } = [];

    /// <summary>Whether the arguments and variables are all that the line does, with nothing left to expand.</summary>
    public bool IsUnderstood { get; private init; }

    /// <summary>Null unless the line starts pytest.</summary>
    public static UsualCommand? Parse(string file, string line)
    {
        List<string> words = ShellWords.Split(Expand(line.TrimStart('@', '-', ' ', '\t')));
        int program = words.FindIndex(word => PytestProgram().IsMatch(word));
        if (program < 0 || words[..program].Exists(word => word is "install" or "add" or "echo"))
        {
            return null;
        }

        List<string> before = words[..program];
        List<string> assignments = before.FindAll(word => Assignment().IsMatch(word));
        List<string> after = words[(program + 1)..];
        bool onlyLaunches = before.Except(assignments).All(word => Launchers.Contains(word) || Python().IsMatch(word));

        // A variable of make's that names pytest may hold options too.
        bool isPlainPytest = !words[program].StartsWith('$');
        var command = new UsualCommand(file, line.Trim())
        {
            Arguments = [.. after],
            IsUnderstood = onlyLaunches && isPlainPytest && after.Concat(assignments).All(IsLiteral),
        };
        foreach (string[] pair in assignments.Select(assignment => assignment.Split('=', 2)))
        {
            command.Variables[pair[0]] = pair[1];
        }

        return command;
    }

    /// <summary>Puts in what tox does where the user gives it no arguments.</summary>
    public static string Expand(string text) => ProjectFolder().Replace(DefaultArguments().Replace(text, "$1"), ".");

    /// <summary>Whether neither a shell, nor make, nor tox would make something else of it.</summary>
    public static bool IsLiteral(string word) =>
        !word.AsSpan().ContainsAny(Special) && (word.StartsWith('-') || !word.Contains('*'));

    [GeneratedRegex(@"^(\S*[/}])?py\.?test(-3)?$|^\$[({]PYTEST[)}]$")]
    private static partial Regex PytestProgram();

    [GeneratedRegex(@"^(\S*/)?python[\d.]*$")]
    private static partial Regex Python();

    [GeneratedRegex(@"^[A-Za-z_]\w*=")]
    private static partial Regex Assignment();

    [GeneratedRegex(@"\{posargs(?::([^{}]*))?\}|""?\$@""?")]
    private static partial Regex DefaultArguments();

    [GeneratedRegex(@"\{toxinidir\}|\{tox_root\}")]
    private static partial Regex ProjectFolder();
}
