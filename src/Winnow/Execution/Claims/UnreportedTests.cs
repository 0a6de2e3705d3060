using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;

namespace Winnow.Execution.Claims;

/// <summary>Decides what becomes of a claim's tests for which a start of the runner gave no result.</summary>
internal sealed class UnreportedTests(RunLedger ledger, ClaimResults results)
{
    /// <summary>
    /// Beyond halving down to one test, this many more starts may give nothing before the rest is given up.
    /// </summary>
    private const int SpareStarts = 2;

    private int _fruitlessStarts;
    private int _mostFruitlessStarts;

    /// <summary>Gives the batches to start next, in order, and marks the other tests as left out or missing.</summary>
    /// <param name="run">The start.</param>
    /// <param name="unreported">Its tests that have no result.</param>
    /// <param name="ending">How it ended.</param>
    /// <param name="gotFurther">Whether it gave any result.</param>
    /// <param name="paused">Whether it was stopped for a failure that may yet be cleared.</param>
    public List<Candidate[]> Settle(
        BatchRun run,
        Candidate[] unreported,
        StartEnding ending,
        bool gotFurther,
        bool paused
    )
    {
        Candidate[] unexplained = Array.FindAll(unreported, test => run.CauseOf(test.Id) is null);
        List<Candidate[]> next = [];
        Candidate[] leftOut = [];
        if (ending.Broken)
        {
            // After a timeout, the tests that ran beside the late one are above suspicion.
            bool crashed = ending.Problem is not null;
            HashSet<TestId> running = crashed ? [.. run.RunningTests().Select(test => test.Test)] : [];
            next = AfterCrash(unexplained, running, gotFurther);
        }
        else if (paused && gotFurther)
        {
            next = [.. IfAny(unexplained)];
        }
        else if (run.Stop.IsCancellationRequested)
        {
            leftOut = unexplained;
        }

        results.Mark(leftOut, TestStatus.LeftOut);
        string otherwise = ending.Problem?.Message ?? "the runner ended without a word of it";
        foreach (Candidate test in unreported.Except(leftOut).Except(next.SelectMany(tests => tests)))
        {
            results.MarkMissing(test.Id, run.CauseOf(test.Id) ?? otherwise);
        }

        return next;
    }

    private static IEnumerable<Candidate[]> IfAny(Candidate[] tests) => tests.Length == 0 ? [] : [tests];

    private List<Candidate[]> AfterCrash(Candidate[] unreported, HashSet<TestId> running, bool gotFurther)
    {
        if (gotFurther)
        {
            _fruitlessStarts = 0;
        }

        // Any of several tests that ran side by side may be to blame, so each runs alone.
        Candidate[] suspects = Array.FindAll(unreported, test => running.Contains(test.Id));
        if (running.Count > 1 && suspects.Length > 0 && unreported.Length > 1)
        {
            Candidate[] others = [.. unreported.Except(suspects)];
            return [.. suspects.Select(test => new[] { test }), .. IfAny(others)];
        }

        return gotFurther ? [.. IfAny(unreported)] : Halves(unreported);
    }

    /// <summary>
    /// A crash before any word of a test may still be a test's, which halving finds. It is not tried on a runner that
    /// has never got as far as a result.
    /// </summary>
    private List<Candidate[]> Halves(Candidate[] tests)
    {
        if (_fruitlessStarts == 0)
        {
            _mostFruitlessStarts = int.Log2(Math.Max(1, tests.Length)) + SpareStarts;
        }

        _fruitlessStarts++;
        if (!ledger.HasResults || tests.Length < 2 || _fruitlessStarts > _mostFruitlessStarts)
        {
            return [];
        }

        int half = tests.Length / 2;
        return [tests[..half], tests[half..]];
    }
}
