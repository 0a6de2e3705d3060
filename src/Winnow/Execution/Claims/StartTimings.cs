using Winnow.History;
using Winnow.Model;
using Winnow.Runners;

namespace Winnow.Execution.Claims;

/// <summary>
/// What a start of the runner that ended in good order has shown of its group's and its units' costs.
/// </summary>
internal static class StartTimings
{
    public static List<BatchTiming> Of(BatchRun run, RunLedger ledger)
    {
        List<TestResult> results = run.Results();
        if (results.Count == 0 || run.Timing() is not { } ofGroup)
        {
            return [];
        }

        // A set-up that is known is measured again however short it has become.
        IEnumerable<TestId> withSetUp = run.Batch.Tests.Where(test => test.SetUp is not null).Select(test => test.Id);
        HashSet<string?> known = [.. withSetUp.Select(NameOfSetUp)];
        List<BatchTiming> timings = [ofGroup];
        foreach (IGrouping<string?, TestResult> unit in results.GroupBy(result => NameOfSetUp(result.Test)))
        {
            double seconds = unit.Sum(result => result.SetUp);
            if (unit.Key is { } name && (seconds >= RunnerCost.LeastSetUp || known.Contains(name)))
            {
                timings.Add(new BatchTiming(name, seconds, Busy: 0, TestTime: 0));
            }
        }

        return timings;

        string? NameOfSetUp(TestId test) => ledger.PlaceOf(test)?.SetUpName;
    }
}
