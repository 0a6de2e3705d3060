using System.Diagnostics;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Command;

/// <summary>
/// Any program as a runner: one command lists the tests, and another runs one and passes by exiting 0.
/// </summary>
internal sealed class CommandRunner(CommandSettings settings) : IRunner
{
    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        TestId[] tests = await settings.ListAsync(agent, cancel);
        return Array.ConvertAll(tests, test => new ListedTest(test));
    }

    /// <summary>A batch has several tests only where their order is fixed.</summary>
    public async Task RunAsync(BatchRun batch)
    {
        foreach (TestId test in batch.Tests)
        {
            Outcome outcome = await RunOneAsync(test, batch);
            if (batch.Stop.IsCancellationRequested || (batch.StopOnFailure && outcome == Outcome.Failed))
            {
                return;
            }
        }
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private async Task<Outcome> RunOneAsync(TestId test, BatchRun batch)
    {
        Launch launch = LaunchFor(test, batch.Agent);
        batch.Started(test);
        long began = Stopwatch.GetTimestamp();
        await using ChildProcess child = ChildProcess.Start(launch);
        batch.Output = child.Output;

        // The clock stops at the exit, before the wait for the rest of the output.
        await child.Exited.WaitAsync(batch.Kill);
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        int code = await child.WaitAsync(batch.Kill);

        Outcome outcome = OutcomeOf(code);
        var result = new TestResult(test, outcome, seconds);
        string printed = child.Output.ToString();
        batch.Report(
            outcome == Outcome.Failed
                ? result with
                {
                    Output = OutputTail.Of(printed, $"exit code {code}"),
                }
                : result with
                {
                    Printed = printed,
                }
        );
        return outcome;
    }

    private Launch LaunchFor(TestId test, Agent agent)
    {
        Dictionary<string, string> variables = Launch.Variables(agent);
        variables["WINNOW_TEST"] = test.Text;
        return settings.Run.ForTest(test) with { Environment = variables };
    }

    private Outcome OutcomeOf(int exitCode)
    {
        if (exitCode == 0)
        {
            return Outcome.Passed;
        }

        return exitCode == settings.SkipCode ? Outcome.Skipped : Outcome.Failed;
    }
}
