using Winnow.Model;
using Winnow.Runners.Dotnet;
using Winnow.Runners.Pytest;
using Winnow.Runners.Tools;
using Winnow.Text;

namespace Winnow.Runners;

/// <summary>A runner as winnow.toml and <c>init</c> know it.</summary>
/// <param name="Name">The value of <c>runner</c>, and the name of its table.</param>
/// <param name="Detect">Whether a folder looks like one of its projects.</param>
/// <param name="Template">The commented body of its table, for a folder.</param>
/// <param name="Configure">Checks its table, and gives a way to make the runner in a folder.</param>
internal sealed record RunnerKind(
    string Name,
    Func<string, bool> Detect,
    Func<string, string> Template,
    Func<TomlSection, string, Func<IRunner>> Configure
)
{
    /// <summary>In the order in which <c>init</c> tries them.</summary>
    public static IReadOnlyList<RunnerKind> All { get; } =
    [
        DotnetSettings.Kind,
        PytestRunner.Kind,
        GoRunner.Kind,
        MavenRunner.Kind,
        VitestRunner.Kind,
        JestRunner.Kind,
        CTestRunner.Kind,
        GoogleTestRunner.Kind,
        RobotRunner.Kind,
        CommandRunner.Kind,
    ];

    /// <summary>Whether <c>init</c> gives it several agents: not if the tool uses all cores itself, or its runs share a folder.</summary>
    public bool Parallel { get; init; }

    /// <summary>Files whose presence at the root makes this runner likelier than one whose files lie further down.</summary>
    public string[] Manifests { get; init; } = [];

    /// <summary>Files in a folder or a little below it, nearest first, as relative paths. Build output and dependencies are passed over.</summary>
    public static IEnumerable<string> Files(string root, params string[] patterns)
    {
        Wildcard[] wanted = [.. patterns.Select(pattern => new Wildcard(pattern))];
        var options = new EnumerationOptions { IgnoreInaccessible = true };
        string[] level = [root];
        for (int depth = 0; depth < 5; depth++)
        {
            foreach (
                string file in level
                    .SelectMany(folder => Directory.GetFiles(folder, "*", options))
                    .Order(StringComparer.Ordinal)
            )
            {
                if (wanted.Any(pattern => pattern.Matches(Path.GetFileName(file))))
                {
                    yield return Path.GetRelativePath(root, file).Replace('\\', '/');
                }
            }

            level =
            [
                .. level
                    .SelectMany(folder => Directory.GetDirectories(folder, "*", options))
                    .Where(folder =>
                        Path.GetFileName(folder)
                            is not (
                                "bin"
                                or "obj"
                                or "node_modules"
                                or "venv"
                                or "site-packages"
                                or "vendor"
                                or ['.', ..]
                            )
                    ),
            ];
        }
    }

    /// <summary>A TOML string.</summary>
    public static string Quote(string text) =>
        $"\"{string.Concat(text.Select(c => c is '"' or '\\' ? $"\\{c}" : char.IsControl(c) ? $"\\u{(int)c:X4}" : $"{c}"))}\"";
}
