using Winnow.Model;
using Winnow.Planning;
using Winnow.Planning.Order;
using Winnow.Text;

namespace Winnow.Execution.Claims;

/// <summary>A result that does not count until the test has run in more of its usual company.</summary>
/// <param name="Test">The test.</param>
/// <param name="Result">Its latest result.</param>
/// <param name="Reach">The company to try next.</param>
internal sealed record Doubt(Candidate Test, TestResult Result, Reach Reach)
{
    /// <summary>
    /// True where its unit has cleared a failure, which another unit of its first batch may have caused.
    /// </summary>
    public bool Cleared { get; init; }

    /// <summary>The crash that the result stands for. It goes with the result.</summary>
    public RunnerException? Crash { get; init; }
}

/// <summary>
/// Decides which of a claim's results to doubt, and holds them until they are confirmed. A result is doubted where the
/// test ran without its usual company and surprised: it failed, or did not do what it did last time. It is then run
/// with its unit, and if it still surprises, with its whole group where time allows.
/// </summary>
internal sealed class Doubts(RunLedger ledger, Company company, Agent agent, IRunObserver observer)
{
    private readonly Dictionary<TestId, Doubt> _open = [];
    private readonly Dictionary<TestId, TestResult> _previewed = [];

    public IReadOnlyCollection<Doubt> Open => _open.Values;

    /// <summary>The company in which to confirm a result; null if it can be believed.</summary>
    public Reach? ReachFor(TestResult result, Lineup lineup, Absences absences)
    {
        if (
            lineup.Purpose == Purpose.Retry
            || lineup.Reach == Reach.Group
            || ledger.PlaceOf(result.Test) is not { } place
        )
        {
            return null;
        }

        if (lineup.Reach == Reach.Unit && place.Group.UnitsIsolated)
        {
            return null;
        }

        bool surprises = Surprises(result) || ClearsFailure(result);
        if ((!surprises && place.Dependence is null) || absences.Lacks(place, result.Apart) is not { } lacks)
        {
            return null;
        }

        // A shared tear-down may fail for a test of any unit.
        bool needsGroup = place.Dependence == Reach.Group || result.Final || lineup.Reach == Reach.Unit;
        if (surprises || place.Dependence >= lacks)
        {
            return needsGroup && !place.Group.UnitsIsolated ? Reach.Group : lacks;
        }

        return null;
    }

    /// <summary>The result with the dependence that it shows, if it differs from the one that it replaces.</summary>
    public TestResult Compare(TestResult result, Lineup lineup)
    {
        if (Replaced(result.Test) is not { } earlier)
        {
            return result;
        }

        Reach? needs = earlier.Outcome == result.Outcome ? earlier.Needs : lineup.Reach ?? Reach.Group;
        return result with { Needs = needs is not null && ledger.LooksFlaky(result.Test) ? null : needs };
    }

    public void Preview(TestResult result) => _previewed[result.Test] = result;

    public void Hold(Doubt doubt)
    {
        Doubt held = doubt with { Cleared = ClearsFailure(doubt.Result) };
        Close(doubt.Result);
        _open[doubt.Test.Id] = held;
    }

    /// <summary>Ends any doubt of a test that has a later result, and says so if that is another.</summary>
    public void Close(TestResult later)
    {
        if (Replaced(later.Test) is { } earlier && earlier.Outcome != later.Outcome)
        {
            observer.Warn(Describe(earlier, later));
        }

        _open.Remove(later.Test);
        _previewed.Remove(later.Test);
    }

    /// <summary>The next confirmation to make. Null once the open doubts, if any, would take too long.</summary>
    public Lineup? NextLineup()
    {
        if (TestsWhere(doubt => doubt.Reach == Reach.Unit) is [_, ..] inUnits)
        {
            return Announce(company.Around(Purpose.Confirm, inUnits, Reach.Unit));
        }

        // A run without the tests that may have caused a failure must not clear it.
        if (TestsWhere(doubt => !HasFailed(doubt) || !company.RanAfterBarredTests(doubt.Test.Id)) is not [_, ..] all)
        {
            return null;
        }

        Lineup inGroup = company.Around(Purpose.Confirm, all, Reach.Group);
        long cost = ledger.Cost(inGroup.Tests);
        if (Array.Exists(all, test => MustConfirm(_open[test.Id])) || ledger.TrySpendOnConfirming(agent, cost))
        {
            return Announce(inGroup);
        }

        if (TestsWhere(doubt => doubt.Cleared) is [_, ..] cleared && company.AmongThoseThatRan(cleared) is { } among)
        {
            return Announce(among);
        }

        NoteUnconfirmed(cost);
        return null;
    }

    private static bool HasFailed(Doubt doubt) => doubt.Result.Outcome == Outcome.Failed;

    private static string Did(TestResult result) =>
        result.Outcome switch
        {
            Outcome.Passed => "passed",
            Outcome.Failed => "failed",
            _ => "was skipped",
        };

    private bool MustConfirm(Doubt doubt) =>
        ledger.PlaceOf(doubt.Test.Id)!.Dependence == Reach.Group || (ledger.ConfirmsRecoveries && HasRecovered(doubt));

    /// <summary>Whether believing it would end a failure, of the last run or of this one.</summary>
    private bool HasRecovered(Doubt doubt) =>
        !HasFailed(doubt) && (doubt.Cleared || ledger.LastOutcome(doubt.Test.Id) == Outcome.Failed);

    private TestResult? Replaced(TestId test) =>
        _open.GetValueOrDefault(test)?.Result ?? _previewed.GetValueOrDefault(test);

    private Candidate[] TestsWhere(Func<Doubt, bool> wanted) =>
        [.. _open.Values.Where(wanted).Select(doubt => doubt.Test)];

    private bool Surprises(TestResult result) =>
        result.Outcome == Outcome.Failed
        || (!result.Declared && result.Outcome != (ledger.LastOutcome(result.Test) ?? Outcome.Passed));

    private bool ClearsFailure(TestResult result) =>
        result.Outcome != Outcome.Failed && _open.GetValueOrDefault(result.Test)?.Result.Outcome == Outcome.Failed;

    private string Describe(TestResult earlier, TestResult later)
    {
        string change = $"it {Did(earlier)} away from its usual company, and {Did(later)} in it";
        if (later.Needs is not { } reach)
        {
            return $"{later.Test.Quoted} is flaky or depends on the order of the tests: {change}";
        }

        UsualPlace place = ledger.PlaceOf(later.Test)!;
        return $"{later.Test.Quoted} depends on {place.NameCompany(reach)}: {change}. Later runs keep that order";
    }

    private Lineup Announce(Lineup lineup)
    {
        string company = Wording.Count(lineup.Tests.Length - lineup.Sought.Length, "other test");
        string sought = Wording.Some(Array.ConvertAll(lineup.Sought, test => test.Id));
        observer.Inform($"Confirming {sought} in the usual order, with {company}.");
        return lineup;
    }

    private void NoteUnconfirmed(long cost)
    {
        Note("failed", HasFailed);
        Note("recovered", doubt => doubt.Result.Outcome == Outcome.Passed && HasRecovered(doubt));

        void Note(string did, Func<Doubt, bool> which)
        {
            TestId[] tests = Array.ConvertAll(TestsWhere(which), test => test.Id);
            if (tests.Length > 0)
            {
                observer.Note(
                    $"{Wording.Some(tests)} {did} without the other files or classes that usually come first. "
                        + $"To confirm that with them would take {Durations.Format(Micros.ToTime(cost))}; "
                        + "'confirm-time' in winnow.toml can allow it"
                );
            }
        }
    }
}
