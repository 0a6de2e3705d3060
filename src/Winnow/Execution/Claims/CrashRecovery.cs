using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Claims;

/// <summary>Decides how a claim goes on with the tests that a crash or a timeout kept the runner from.</summary>
internal sealed class CrashRecovery(RunLedger ledger)
{
    /// <summary>
    /// Beyond halving down to one test, this many more starts may give nothing before the rest is given up.
    /// </summary>
    private const int SpareStarts = 2;

    private int _fruitlessStarts;
    private int _mostFruitlessStarts;

    /// <summary>The batches to start next, in order. A test that is in none gets no result.</summary>
    /// <param name="unreported">The tests that have no result.</param>
    /// <param name="running">Those that were running, if the runner announces starts.</param>
    /// <param name="gotFurther">Whether the start gave any result.</param>
    public List<Candidate[]> Next(Candidate[] unreported, HashSet<TestId> running, bool gotFurther)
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

    private static IEnumerable<Candidate[]> IfAny(Candidate[] tests) => tests.Length == 0 ? [] : [tests];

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
