using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Cargo;

/// <summary>
/// <c>cargo test</c>. Cargo builds, and says how it would start each target's tests. A target is a group. A test
/// program is also a unit, because its tests share a process, and often a lock that keeps them off each other's files.
/// </summary>
internal sealed class CargoRunner(CargoSettings settings) : IRunner
{
    private readonly Dictionary<TestId, TargetListing> _listings = [];
    private readonly Dictionary<TestId, int> _places = [];
    private List<BuiltProgram> _programs = [];

    public bool Builds => true;

    private HarnessArguments Arguments => settings.Arguments.Harness;

    public async Task BuildAsync(Agent agent, CancellationToken cancel)
    {
        // Cargo refuses --no-run with --doc. The dry run then builds the libraries.
        if (settings.Arguments.OnlyDocumentation)
        {
            return;
        }

        string[] quietly = ["--no-run", "--color=never", "--message-format=json-render-diagnostics"];
        Launch build = settings.Cargo.With(["test", .. quietly, .. settings.Arguments.Selection]);
        try
        {
            _programs = BuiltProgram.In(await build.ReadAsync(agent, "the build", cancel));
        }
        catch (RunnerException error)
        {
            IEnumerable<string> forPeople = error.Output.Split('\n').Where(line => !IsMessage(line));
            throw new RunnerException(error.Message, string.Join('\n', forPeople));
        }

        static bool IsMessage(string line) => line.Contains("\":") && line.TrimEnd().EndsWith('}');
    }

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        List<ListedTest> tests = [];
        foreach (CargoTarget target in await new DryRun(settings, _programs, agent).ReadAsync(cancel))
        {
            TargetListing listing = await TargetListing.ReadAsync(target, Arguments, agent, cancel);
            foreach (TestId test in listing.Tests)
            {
                _listings[test] = listing;
                _places[test] = tests.Count;
                tests.Add(Listed(test, listing));
            }
        }

        return tests;
    }

    public async Task RunAsync(BatchRun batch)
    {
        foreach (IGrouping<TargetListing, TestId> target in batch.Tests.GroupBy(test => _listings[test]))
        {
            if (target.Key.Harness == Harness.Libtest)
            {
                await RunLibtestAsync(batch, target.Key);
                continue;
            }

            foreach (TestId test in target.TakeWhile(_ => !batch.Stop.IsCancellationRequested))
            {
                await LoneTest.RunAsync(batch, test, target.Key, Arguments);
            }
        }
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private static ListedTest Listed(TestId test, TargetListing listing)
    {
        if (listing.Harness != Harness.Libtest)
        {
            // The tests of one program may rely on taking turns.
            return new ListedTest(test) { Unit = listing.Harness == Harness.Imitation ? listing.Target.Name : null };
        }

        // Each example has a process of its own.
        return new ListedTest(test, listing.Target.Name)
        {
            Unit = listing.Target.IsDocumentation ? null : listing.Target.Name,
            Unordered = true,
            UnitsIsolated = true,
        };
    }

    /// <summary>The names and the filters of each start that these tests take.</summary>
    private static List<(string[] Names, string[] Filters)> Select(TargetListing listing, TestId[] tests)
    {
        if (listing.Target.IsDocumentation)
        {
            return Doctests.Select([.. tests.Select(test => listing.Names[test].ToArray())], listing.AllNames);
        }

        if (tests.Length == listing.AllNames.Length)
        {
            return [(listing.AllNames, [])];
        }

        return CommandLineLimit.Split(tests, NameOf).ConvertAll(Exactly);

        string NameOf(TestId test) => listing.Names[test].First();

        (string[], string[]) Exactly(List<TestId> chunk) =>
            ([.. chunk.Select(NameOf)], ["--exact", .. chunk.Select(NameOf)]);
    }

    private async Task RunLibtestAsync(BatchRun batch, TargetListing listing)
    {
        CargoTarget target = listing.Target;
        var run = new ToolRun(batch, target.Name, rowsOf: test => listing.Names[test].Count());
        var starts = new ShortStarts(batch, test => target.IsDocumentation ? test.Text : target.Name)
        {
            PlaceOf = test => _places[batch.IdOf(test)],
        };
        foreach (TestId[] tests in starts.Cut())
        {
            foreach (
                (string[] names, string[] filters) in Select(listing, Array.FindAll(tests, listing.Names.Contains))
            )
            {
                Launch launch = target.WithUnstable([.. OptionsFor(batch), .. filters], batch.Agent);
                await run.RunAsync(launch, names.Select(target.IdOf), new LibtestOutput(run, target, names));
            }
        }
    }

    private IEnumerable<string> OptionsFor(BatchRun batch)
    {
        string? threads = batch.HoldsResources ? "1" : Arguments.Threads;
        string[] limit = threads is null ? [] : ["--test-threads", threads];
        string[] verbose = batch.Verbose ? ["--show-output"] : [];
        return ["--report-time", "--format", "json", .. limit, .. verbose, .. Arguments.Options];
    }
}
