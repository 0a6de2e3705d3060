using System.Diagnostics;
using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Cargo;

/// <summary>Runs a test of a target without libtest, in a process of its own.</summary>
internal static partial class LoneTest
{
    public static async Task RunAsync(BatchRun batch, TestId test, TargetListing listing, HarnessArguments arguments)
    {
        bool isNamed = listing.Harness == Harness.Imitation;
        string[] words = isNamed ? [.. arguments.Options, "--exact", .. listing.Names[test]] : arguments.All;
        long began = Stopwatch.GetTimestamp();
        await using ChildProcess child = ChildProcess.Start(listing.Target.With(words).On(batch.Agent));
        batch.Output = child.Output;
        batch.Started(test);
        int exitCode = await child.WaitAsync(batch.Kill);

        string output = child.Output.ToString();
        Outcome outcome = exitCode == 0 ? OutcomeOfCleanExit(output, isNamed) : Outcome.Failed;
        string ending = exitCode == 0 ? "it ended without running the test to its end" : $"exit code {exitCode}";
        bool failed = outcome == Outcome.Failed;
        batch.Report(
            new TestResult(test, outcome, Stopwatch.GetElapsedTime(began).TotalSeconds)
            {
                Output = failed ? OutputTail.Of(output, ending) : null,
                Printed = failed ? null : output,
                Declared = outcome == Outcome.Skipped,
            }
        );
    }

    /// <summary>A harness also ends well when a name matches nothing, so its summary must count the test.</summary>
    private static Outcome OutcomeOfCleanExit(string output, bool isNamed)
    {
        if (!isNamed || CountsPass().IsMatch(output))
        {
            return Outcome.Passed;
        }

        return CountsIgnored().IsMatch(output) ? Outcome.Skipped : Outcome.Failed;
    }

    [GeneratedRegex(@"test result: .* [1-9]\d* passed;")]
    private static partial Regex CountsPass();

    [GeneratedRegex(@"test result: .* [1-9]\d* ignored;")]
    private static partial Regex CountsIgnored();
}
