using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Go;

/// <summary>
/// <c>go test</c>, a package at a time. An id is a top-level test with all its subtests, as <c>package.TestName</c>.
/// A name is an identifier, so it holds no dot, and nothing that a pattern would misread.
/// </summary>
internal sealed class GoRunner(GoSettings settings) : IRunner
{
    /// <summary>For each package, <c>go test</c> in the folder of its module.</summary>
    private readonly Dictionary<string, Launch> _goTestByPackage = [];

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        string root = settings.GoTest.Folder;
        var tests = new List<ListedTest>();
        foreach (string module in settings.Modules ?? GoModules.WithTests(root))
        {
            Launch goTest = settings.GoTest with { Folder = Path.Join(root, module) };
            var listing = new GoListing(goTest, settings, agent);
            foreach (ListedTest test in await listing.ReadAsync(cancel))
            {
                tests.Add(test);
                _goTestByPackage[test.Group!] = goTest;
            }
        }

        return tests;
    }

    public async Task RunAsync(BatchRun batch)
    {
        var run = new ToolRun(batch, "go test");
        var output = new GoOutput(run);
        foreach (IGrouping<string, TestId> package in batch.Tests.GroupBy(PackageOf))
        {
            foreach (List<TestId> tests in CommandLineLimit.Split(package, NameOf))
            {
                await run.RunAsync(LaunchFor(package.Key, tests), tests, output);
            }
        }
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private static string PackageOf(TestId test) => test.Text[..test.Text.LastIndexOf('.')];

    private static string NameOf(TestId test) => test.Text[(test.Text.LastIndexOf('.') + 1)..];

    private Launch LaunchFor(string package, List<TestId> tests)
    {
        const string NoCachedResults = "-count=1";
        string selection = $"-run=^({string.Join('|', tests.Select(NameOf))})$";
        return _goTestByPackage[package].With(["-json", NoCachedResults, selection, package, .. settings.Arguments]);
    }
}
