using Winnow.Execution.Claims;
using Winnow.Execution.Sources;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution;

/// <summary>A failure stands until its test has run again, so a run that leaves the test out cannot pass.</summary>
internal static class StandingFailures
{
    private const int MostNamed = 10;

    /// <summary>Null where none was left out, or the run has failed anyway.</summary>
    public static RunnerException? LeftOutOf(RunResult result, Work work, RunLedger ledger)
    {
        if (result.Has(TestStatus.Failed))
        {
            return null;
        }

        List<TestId> failing = result
            .With(TestStatus.LeftOut)
            .FindAll(test => !work.SpareElsewhere.Contains(test))
            .FindAll(test => ledger.LastOutcome(test) == Outcome.Failed);
        if (failing.Count == 0)
        {
            return null;
        }

        return new RunnerException(
            $"{Wording.Some(failing, MostNamed)} failed last time and did not run now, so the run cannot pass; "
                + "raise the budget, or complete the run with 'winnow run --rest'"
        );
    }
}
