using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Execution.Claims;

/// <summary>
/// A process that a quarantined test ends never closes its fixtures or makes its last checks. This holds the tests that
/// had run in it until they have run again without that test, so that the tool is heard on them after all.
/// </summary>
internal sealed class LostVerdicts(RunLedger ledger, Company company, ClaimResults results, ClaimContext context)
{
    private readonly Dictionary<TestId, Candidate> _owed = [];

    /// <summary>Whether a start would put at risk earlier tests that may not run again under this claim.</summary>
    public bool NeedsOwnProcess(Lineup lineup, Agent agent) =>
        context.Runner.RunnerOf(lineup.Tests[0].Id).KeepsProcess
        && lineup.Tests.Any(test => ledger.Lab.IsQuarantined(test.Id))
        && !ledger.TestsOf(agent).All(company.MayRepeat);

    /// <summary>Takes note of a start that has ended, and has been heard.</summary>
    public void Note(Lineup lineup, BatchRun run, HashSet<TestId> reported, StartEnding ending)
    {
        if (lineup.Purpose == Purpose.Preview)
        {
            return;
        }

        // A repeat is made anew only where it has lost a test, so that repeats come to an end.
        bool mayRepeat = lineup.Purpose != Purpose.Repeat || ending.Blamed.Any(_owed.ContainsKey);
        if (ending.ByQuarantined && mayRepeat)
        {
            Owe(lineup.Tests.Where(test => reported.Contains(test.Id)));
            OweEarlier(run);
            return;
        }

        // An error that is no test's is a verdict too.
        if (ending is { Broken: false } or { Problem: not null, Blamed: [] })
        {
            Settle(reported);
        }

        if (lineup.Purpose == Purpose.Repeat)
        {
            GiveUp([.. lineup.Tests.Select(test => test.Id).Where(_owed.ContainsKey)]);
        }
    }

    /// <summary>The tests to run again. Null if there are none, or if the run has failed in any case.</summary>
    public Lineup? NextLineup()
    {
        Settle([.. _owed.Keys.Where(EndedRunnerInQuarantine)]);
        if (_owed.Count == 0 || results.HasFailure)
        {
            return null;
        }

        Candidate[] tests = [.. _owed.Values.OrderBy(test => ledger.PlaceOf(test.Id)?.Index)];
        string count = Wording.Count(tests.Length, "test");
        context.Observer.Inform($"Repeating {count} whose process a quarantined test ended before its last checks.");
        return new Lineup(Purpose.Repeat, Sought: [], tests);
    }

    private bool EndedRunnerInQuarantine(TestId test) => ledger.EndedRunner(test) && ledger.Lab.IsQuarantined(test);

    private void Owe(IEnumerable<Candidate> tests)
    {
        foreach (Candidate test in tests)
        {
            _owed[test.Id] = test;
        }
    }

    private void OweEarlier(BatchRun run)
    {
        ILookup<bool, TestId> byAllowed = run.Earlier.ToLookup(company.MayRepeat);
        if (byAllowed[true].Any())
        {
            Owe(ledger.Describe(byAllowed[true], run.Batch.Demand));
        }

        GiveUp([.. byAllowed[false]]);
    }

    private void Settle(IEnumerable<TestId> tests)
    {
        foreach (TestId test in tests)
        {
            _owed.Remove(test);
        }
    }

    private void GiveUp(TestId[] tests)
    {
        if (tests.Length == 0)
        {
            return;
        }

        Settle(tests);
        string what = $"a quarantined test ended the process of {Wording.Some(tests)} before its last checks";
        results.AddProblem(new RunnerException($"{what}, and those could not be made again"));
    }
}
