using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Runners.Suites;

/// <summary>Makes one runner of several suites, so that they share a budget, a schedule and a verdict.</summary>
internal sealed class SuitesRunner(RunningSuite[] suites) : IRunner
{
    private readonly Dictionary<TestId, RunningSuite> _suiteOf = [];

    /// <summary>Those that cannot record what their tests use, though the run asks for it.</summary>
    private RunningSuite[] _unmapped = [];

    public bool Builds => suites.Any(suite => suite.Runner.Builds);

    public IRunner RunnerOf(TestId test) => _suiteOf.GetValueOrDefault(test)?.Runner ?? this;

    public void Introduce(Lab here, bool isOneOfMany) =>
        Array.ForEach(suites, suite => suite.Runner.Introduce(here, isOneOfMany));

    public bool StartMapping(MapRecorder map)
    {
        _unmapped = Array.FindAll(suites, suite =>
            !suite.Runner.StartMapping(map.ForSuite(suite.Folder, suite.Prefix))
        );
        return _unmapped.Length < suites.Length;
    }

    public IReadOnlyList<CompiledCode> ReadCompiledCode() =>
        [
            .. suites.SelectMany(
                suite => suite.Runner.ReadCompiledCode(),
                (suite, code) => code with { Name = suite.Prefix.Add(code.Name) }
            ),
        ];

    /// <summary>One at a time, in the order of winnow.toml, as one suite may use what another builds.</summary>
    public async Task BuildAsync(Agent agent, CancellationToken cancel)
    {
        foreach (RunningSuite suite in suites.Where(suite => suite.Runner.Builds))
        {
            await suite.DoAsync(runner => runner.BuildAsync(agent, cancel));
        }
    }

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        List<ListedTest> all = [];
        foreach (RunningSuite suite in suites)
        {
            ListedTest[] listed = await suite.ListAsync(agent, cancel);
            Array.ForEach(listed, test => Assign(test.Id, suite));
            all.AddRange(listed);
        }

        return all;
    }

    public Task WarmUpAsync(Agent agent, CancellationToken cancel) =>
        Task.WhenAll(suites.Select(suite => suite.DoAsync(runner => runner.WarmUpAsync(agent, cancel))));

    /// <summary>A batch has tests of several suites only where none has a group, as those of commands.</summary>
    public async Task RunAsync(BatchRun batch)
    {
        foreach (IGrouping<RunningSuite, Candidate> tests in batch.Batch.Tests.GroupBy(test => _suiteOf[test.Id]))
        {
            RunningSuite suite = tests.Key;
            WarnIfUnmapped(suite, batch);
            await suite.DoAsync(runner => runner.RunAsync(batch.ForSuite(suite.Prefix, [.. tests])));
            bool mustStop = batch.StopOnFailure && batch.Results().Exists(result => result.Outcome == Outcome.Failed);
            if (mustStop || batch.Stop.IsCancellationRequested)
            {
                return;
            }
        }
    }

    /// <summary>Every suite gets to write its reports, whatever becomes of the others.</summary>
    public Task FinishAsync(CancellationToken cancel) =>
        Task.WhenAll(suites.Select(suite => suite.DoAsync(runner => runner.FinishAsync(cancel))));

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(suites.Select(async suite => await suite.Runner.DisposeAsync()));

    private void Assign(TestId test, RunningSuite suite)
    {
        if (_suiteOf.TryAdd(test, suite) || _suiteOf[test] == suite)
        {
            return;
        }

        throw new InputException(
            $"the suites {Wording.Quote(_suiteOf[test].Name)} and {Wording.Quote(suite.Name)} both list {test.Quoted}",
            "keep it out of one, or give the second another 'name' if both are to run it"
        );
    }

    private void WarnIfUnmapped(RunningSuite suite, BatchRun batch)
    {
        if (_unmapped.Contains(suite))
        {
            batch.Notice(
                $"the suite {Wording.Quote(suite.Name)} cannot be mapped, so its tests always count as affected"
            );
        }
    }
}
