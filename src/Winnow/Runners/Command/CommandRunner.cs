using System.Diagnostics;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Command;

/// <summary>
/// Any program as a runner: one command lists the tests, and another runs one and passes by exiting 0.
/// </summary>
internal sealed class CommandRunner(CommandSettings settings) : IRunner
{
    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        CheckRunProgram(agent);
        Launch list = settings.List with { LeavesNothing = true };
        string listing = await ChildProcess.ReadAsync(list, "the list command", cancel);
        return [.. TextFile.Names(listing).Select(id => new ListedTest(new TestId(id)))];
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
        string? output = outcome == Outcome.Failed ? OutputTail.Of(child.Output.ToString(), $"exit code {code}") : null;
        batch.Report(new TestResult(test, outcome, seconds) { Output = output });

        // The test's resources are held until this returns.
        await child.StopLeftoversAsync(test.Quoted);
        return outcome;
    }

    /// <summary>Fails early if the program that runs the tests is missing, unless each test has its own.</summary>
    private void CheckRunProgram(Agent agent)
    {
        if (settings.Run.Program.Contains(CommandSettings.Placeholder, StringComparison.Ordinal))
        {
            return;
        }

        Launch onAgent = settings.Run with { Environment = Launch.Variables(agent) };
        onAgent.Resolve();
    }

    private Launch LaunchFor(TestId test, Agent agent)
    {
        Dictionary<string, string> variables = Launch.Variables(agent);
        variables["WINNOW_TEST"] = test.Text;
        IEnumerable<string> arguments = settings.Run.Arguments.Select(argument =>
            argument.Replace(CommandSettings.Placeholder, test.Text, StringComparison.Ordinal)
        );
        return settings.Run with { Arguments = [.. arguments], Environment = variables };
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
