using System.Collections.Concurrent;
using Winnow.Model;
using Winnow.Runners;

namespace Winnow.Tests.Execution.Order;

/// <summary>A tool for a <see cref="ModelSuite"/>. Its tests put the clock forward.</summary>
internal sealed class ModelRunner(ModelSuite suite, ISet<TestId> broken, SkippingClock clock) : IRunner
{
    private readonly ConcurrentDictionary<string, HashSet<int>> _flagsOfAgent = [];

    /// <summary>Whether an agent's process lasts from batch to batch, as pytest's does.</summary>
    public bool KeepsProcess { get; init; }

    /// <summary>Whether it lists by name and not in its own order, as .NET's frameworks do.</summary>
    public bool Unordered { get; init; }

    /// <summary>The seconds that each file takes to set up.</summary>
    public double SetUp { get; init; }

    /// <summary>The names of the tests of each start, with spaces between.</summary>
    public ConcurrentQueue<string> Starts { get; } = [];

    public Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        IEnumerable<ModelTest> tests = Unordered ? suite.Tests.OrderBy(test => test.Id) : suite.Tests;
        return Task.FromResult<IReadOnlyList<ListedTest>>([.. tests.Select(List)]);

        ListedTest List(ModelTest test) => new(test.Id, "model") { Unit = test.File, Unordered = Unordered };
    }

    public Task RunAsync(BatchRun batch)
    {
        if (batch.Fresh || !KeepsProcess)
        {
            _flagsOfAgent.TryRemove(batch.Agent.Name, out _);
        }

        HashSet<int> flags = _flagsOfAgent.GetOrAdd(batch.Agent.Name, _ => []);
        ModelTest[] tests = Array.FindAll(suite.Tests, test => batch.Wants(test.Id));
        Starts.Enqueue(string.Join(' ', tests.Select(test => test.Name)));
        HashSet<string> setUp = [];
        foreach (ModelTest test in tests)
        {
            Outcome outcome = test.Run(flags, broken.Contains(test.Id));
            double waited = setUp.Add(test.File) ? SetUp : 0;
            clock.Skip(waited + test.Seconds);
            batch.Report(new TestResult(test.Id, outcome, test.Seconds) { SetUp = waited });
            if (outcome == Outcome.Failed && batch.StopOnFailure)
            {
                break;
            }
        }

        return Task.CompletedTask;
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;
}
