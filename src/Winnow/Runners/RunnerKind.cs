using Winnow.Runners.Cargo;
using Winnow.Runners.Command;
using Winnow.Runners.CTest;
using Winnow.Runners.Dotnet;
using Winnow.Runners.Go;
using Winnow.Runners.GoogleTest;
using Winnow.Runners.Jest;
using Winnow.Runners.Maven;
using Winnow.Runners.Playwright;
using Winnow.Runners.Pytest;
using Winnow.Runners.Robot;
using Winnow.Runners.Vitest;
using Winnow.Text;

namespace Winnow.Runners;

/// <summary>Checks a runner's table, and gives a way to make the runner.</summary>
/// <param name="table">The table.</param>
/// <param name="root">The suite's folder.</param>
/// <param name="typed">The arguments that follow <c>--</c> on the command line, which are for the tool.</param>
internal delegate Func<IRunner> RunnerReader(TomlSection table, string root, string[] typed);

/// <summary>A runner as winnow.toml and <c>init</c> know it.</summary>
/// <param name="Name">The value of <c>runner</c>, and the name of its table.</param>
/// <param name="Detect">Whether a folder looks like one of its projects.</param>
/// <param name="Propose">What <c>init</c> is to write for a folder.</param>
/// <param name="Configure">Reads its table.</param>
internal sealed record RunnerKind(
    string Name,
    Func<string, bool> Detect,
    Func<string, Proposal> Propose,
    RunnerReader Configure
)
{
    /// <summary>In the order in which <c>init</c> tries them.</summary>
    public static IReadOnlyList<RunnerKind> All { get; } =
    [
        DotnetSettings.Kind,
        PytestSettings.Kind,
        GoSettings.Kind,
        MavenSettings.Kind,
        VitestSettings.Kind,
        JestSettings.Kind,
        PlaywrightSettings.Kind,
        CargoSettings.Kind,
        CTestSettings.Kind,
        GoogleTestSettings.Kind,
        RobotSettings.Kind,
        CommandSettings.Kind,
    ];

    /// <summary>
    /// Files whose presence at the root makes this runner likelier than one whose files lie further down.
    /// </summary>
    public string[] Manifests { get; init; } = [];

    /// <summary>Whether the project's own test command is known to start this runner's tool.</summary>
    public Func<string, bool> IsUsual { get; init; } = _ => false;

    /// <summary>Whether these typed arguments may keep tests out of the list. By default any may.</summary>
    public Func<string[], bool> SelectsTests { get; init; } = _ => true;

    /// <summary>
    /// Whether these typed arguments may make the tool run only a part of what winnow takes for one test, such as some
    /// cases of a file.
    /// </summary>
    public Func<string[], bool> SelectsWithinTests { get; init; } = _ => false;

    /// <summary>The runners whose projects a folder looks like, likeliest first.</summary>
    public static RunnerKind[] DetectAll(string root)
    {
        IEnumerable<RunnerKind> detected = All.Where(kind => kind.Detect(root));
        RunnerKind[] likeliest = [.. detected.OrderByDescending(kind => kind.HasManifestIn(root))];

        // Of the runners that share a manifest, the one that it names goes first.
        IEnumerable<IGrouping<string, RunnerKind>> rivals = likeliest.GroupBy(kind => string.Concat(kind.Manifests));
        return [.. rivals.SelectMany(group => group.OrderByDescending(kind => kind.IsUsual(root)))];
    }

    public bool HasManifestIn(string root) => Manifests.Any(pattern => Directory.EnumerateFiles(root, pattern).Any());
}
