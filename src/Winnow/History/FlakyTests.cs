using Winnow.Model;

namespace Winnow.History;

/// <summary>A test that has both passed and failed on the same code.</summary>
/// <param name="Id">The test.</param>
/// <param name="Commits">At how many commits it did.</param>
/// <param name="Attempts">Its passes and failures, but for those at commits where it only failed.</param>
/// <param name="Failures">The failures among those.</param>
internal sealed record FlakyTest(TestId Id, int Commits, int Attempts, int Failures)
{
    public double Rate => (double)Failures / Attempts;
}

/// <summary>A quarantined test that has passed too often in a row for that to be luck.</summary>
internal sealed record RecoveredTest(TestId Id, int Passes);

/// <summary>What the latest cycles show of tests that cannot be trusted.</summary>
/// <param name="Cycles">How many cycles were looked at.</param>
/// <param name="Flaky">The most often failing first.</param>
/// <param name="Recovered">By id.</param>
internal sealed record FlakyTests(int Cycles, List<FlakyTest> Flaky, List<RecoveredTest> Recovered)
{
    // The cycles that are looked at stay within both limits.
    private const long MostResults = 10_000_000;
    private const int MostCycles = 1_000;

    /// <summary>A test that fails at rate p passes this many over p times in a row with a chance of 5%.</summary>
    private const double PassesPerMeanGap = 3;
    private const int FewestPassesToRecover = 10;
    private const int MostPassesToRecover = 50;

    public static FlakyTests Find(HistoryStore store, Lab lab) => store.Snapshot(() => FindInSnapshot(store, lab));

    private static FlakyTests FindInSnapshot(HistoryStore store, Lab lab)
    {
        long start = store.PositionBefore(MostResults, MostCycles);

        // Only the tests that may be named are followed from commit to commit.
        Dictionary<TestId, Record> records = store
            .Cycles(after: start)
            .SelectMany(cycle => cycle.Attempts)
            .Where(attempt => attempt.Outcome == Outcome.Failed || lab.IsQuarantined(attempt.Test))
            .Select(attempt => attempt.Test)
            .Distinct()
            .ToDictionary(test => test, _ => new Record());
        int cycles = 0;
        foreach (CycleResults cycle in store.Cycles(after: start).Where(cycle => cycle.Attempts.Count > 0))
        {
            cycles++;
            string code = CodeOf(cycle.Cycle);
            foreach (Attempt attempt in cycle.Attempts.Where(attempt => attempt.Outcome != Outcome.Skipped))
            {
                records.GetValueOrDefault(attempt.Test)?.Add(code, attempt);
            }
        }

        IEnumerable<FlakyTest> flaky = records
            .Select(test => test.Value.AsFlaky(test.Key))
            .Where(test => test.Commits > 0);
        IEnumerable<RecoveredTest> recovered = records
            .Where(test => lab.IsQuarantined(test.Key) && test.Value.HasRecovered)
            .Select(test => new RecoveredTest(test.Key, test.Value.PassesInARow));
        return new FlakyTests(
            cycles,
            [.. flaky.OrderByDescending(test => test.Rate).ThenBy(test => test.Id)],
            [.. recovered.OrderBy(test => test.Id)]
        );
    }

    /// <summary>Cycles with no commit cannot be compared, so each stands alone.</summary>
    private static string CodeOf(Cycle cycle) =>
        cycle.Commit is { } commit ? $"commit {commit} {cycle.Edits}" : $"cycle {cycle.Name}";

    /// <summary>One test's passes and failures.</summary>
    private sealed class Record
    {
        /// <summary>The parts of a test, such as its rows or frameworks, may differ without being flaky.</summary>
        private readonly Dictionary<(string Code, int Part), (int Passes, int Failures)> _counts = [];
        private int _attempts;
        private int _failures;

        public int PassesInARow { get; private set; }

        public bool HasRecovered
        {
            get
            {
                double meanGap = _failures == 0 ? 0 : (double)(_attempts - PassesInARow) / _failures;
                double needed = Math.Clamp(PassesPerMeanGap * meanGap, FewestPassesToRecover, MostPassesToRecover);
                return PassesInARow >= needed;
            }
        }

        public void Add(string code, in Attempt attempt)
        {
            (int passes, int failures) = _counts.GetValueOrDefault((code, attempt.Part));
            bool failed = attempt.Outcome == Outcome.Failed;
            _counts[(code, attempt.Part)] = failed ? (passes, failures + 1) : (passes + 1, failures);
            _attempts++;
            _failures += failed ? 1 : 0;
            PassesInARow = failed ? 0 : PassesInARow + 1;
        }

        public FlakyTest AsFlaky(TestId id)
        {
            var notBroken = _counts.Where(count => count.Value.Passes > 0).ToList();
            IEnumerable<string> mixed = notBroken.Where(each => each.Value.Failures > 0).Select(each => each.Key.Code);
            int failures = notBroken.Sum(count => count.Value.Failures);
            int passes = notBroken.Sum(count => count.Value.Passes);
            return new FlakyTest(id, mixed.Distinct().Count(), passes + failures, failures);
        }
    }
}
