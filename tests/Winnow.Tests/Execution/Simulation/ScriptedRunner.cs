using Winnow.Model;
using Winnow.Runners;

namespace Winnow.Tests.Execution.Simulation;

/// <summary>One execution of a test, in seconds of <see cref="VirtualTime"/>.</summary>
internal sealed record TestExecution(string Test, string Agent, double Start, double End);

/// <summary>
/// A runner whose tests take their time on a virtual clock, and pass unless their script says otherwise.
/// </summary>
internal sealed class ScriptedRunner(VirtualTime time) : IRunner
{
    public const double UsualSeconds = 10;

    /// <summary>What a test does in place of passing after <see cref="UsualSeconds"/>.</summary>
    public Dictionary<string, Func<BatchRun, TestId, Task>> Scripts { get; } = [];

    /// <summary>In the order in which they ended.</summary>
    public List<TestExecution> Executions { get; } = [];

    /// <summary>The tests that each start of the runner was given.</summary>
    public List<string[]> Starts { get; } = [];

    public TestExecution this[string test] => Executions.Single(execution => execution.Test == test);

    /// <summary>A script that takes this long, with these outcomes attempt by attempt. The last repeats.</summary>
    public Func<BatchRun, TestId, Task> Takes(double seconds, params Outcome[] outcomes)
    {
        var remaining = new Queue<Outcome>(outcomes.DefaultIfEmpty(Outcome.Passed));
        return async (batch, test) =>
        {
            await time.PassAsync(seconds, batch.Kill);
            Outcome outcome = remaining.Count > 1 ? remaining.Dequeue() : remaining.Peek();
            batch.Report(new TestResult(test, outcome, seconds));
        };
    }

    public Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel) =>
        throw new NotSupportedException();

    public async Task RunAsync(BatchRun batch)
    {
        Starts.Add(Array.ConvertAll(batch.Tests, test => test.Text));
        foreach (TestId test in batch.Tests.TakeWhile(_ => !batch.Stop.IsCancellationRequested))
        {
            double start = time.Now;
            batch.Started(test);
            try
            {
                await Scripts.GetValueOrDefault(test.Text, Takes(UsualSeconds))(batch, test);
            }
            finally
            {
                Executions.Add(new TestExecution(test.Text, batch.Agent.Name, start, time.Now));
            }
        }
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;
}
