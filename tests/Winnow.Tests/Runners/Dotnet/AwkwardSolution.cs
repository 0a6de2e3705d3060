using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;
using Winnow.Runners.Dotnet;

namespace Winnow.Tests.Runners.Dotnet;

/// <summary>The real projects in tests/fixtures/dotnet/awkward, built and listed once for many batches.</summary>
public sealed class AwkwardSolution : IAsyncLifetime
{
    private static readonly Agent Local = new("local");

    public AwkwardSolution()
    {
        string[] build = ["-f", "net10.0", "-m:1"];
        Runner = new DotnetRunner(new DotnetSettings(Folder, [Path.Join(Folder, "Awkward.slnx")], build, null));
    }

    internal static string Folder { get; } = Path.Join(Sandbox.Repository, "tests", "fixtures", "dotnet", "awkward");

    internal DotnetRunner Runner { get; }

    internal IReadOnlyList<ListedTest> Suite { get; private set; } = [];

    public async ValueTask InitializeAsync()
    {
        await Runner.BuildAsync(Local, CancellationToken.None);
        Suite = await Runner.ListAsync(Local, CancellationToken.None);
    }

    public ValueTask DisposeAsync() => Runner.DisposeAsync();

    /// <summary>The ids that begin with any of these texts, in ordinal order.</summary>
    internal string[] Ids(params string[] prefixes)
    {
        IEnumerable<string> ids = Suite.Select(test => test.Id.Text);
        return
        [
            .. ids.Where(id => prefixes.Any(prefix => id.StartsWith(prefix, StringComparison.Ordinal)))
                .Order(StringComparer.Ordinal),
        ];
    }

    internal string? UnitOf(string id) => Suite.Single(test => test.Id.Text == id).Unit;

    /// <summary>Runs one batch on an agent of its own, whose variables tell the probe what to do.</summary>
    internal async Task<Ran> RunAsync(string[] ids, string variable = "PROBE_NOTHING", string value = "")
    {
        using var box = new Sandbox();
        var agent = new Agent(Path.GetFileName(box.Root))
        {
            Environment = new Dictionary<string, string> { ["PROBE_DIR"] = box.Root, [variable] = value },
        };
        var demand = new Demand(new TestId(ids[0]), new Lab([agent], [], []), forced: false, shared: []);
        Candidate[] tests =
        [
            .. ids.Select(id => new Candidate
            {
                Id = new TestId(id),
                Group = "",
                Demand = demand,
                Rank = 0,
            }),
        ];
        using var batch = new BatchRun(new Batch(tests), agent, TimeProvider.System) { Watched = true };

        Exception? problem = await Record.ExceptionAsync(() => Runner.RunAsync(batch));

        string[] bodies = [.. Directory.GetFiles(box.Root).Select(File.ReadAllText).Order(StringComparer.Ordinal)];
        string[] blamed = [.. batch.RunningTests().Select(running => running.Test.Text)];
        return new Ran(batch.Results().ToDictionary(result => result.Test.Text), bodies, blamed, problem);
    }

    /// <param name="Results">By id.</param>
    /// <param name="Bodies">The test bodies that ran, in ordinal order.</param>
    /// <param name="Blamed">The tests that count as running at the end.</param>
    /// <param name="Problem">What the runner threw.</param>
    internal sealed record Ran(
        Dictionary<string, TestResult> Results,
        string[] Bodies,
        string[] Blamed,
        Exception? Problem
    )
    {
        /// <summary>Asserts that exactly these tests have a result, and that nothing else went wrong.</summary>
        public Ran Expect(string[] ids)
        {
            Assert.Null(Problem);
            Assert.Equal(ids, Results.Keys.Order(StringComparer.Ordinal));
            return this;
        }
    }
}
