using System.Runtime.InteropServices;
using Winnow.History;
using Winnow.Model;

namespace Winnow.Replaying;

/// <summary>One past cycle with an entry for each test, sorted so that the file's order gives nothing away.</summary>
internal sealed record ReplayCycle(
    string Name,
    TestId[] Ids,
    Verdict[] Verdicts,
    double[] Durations,
    IReadOnlyList<string> Changes
)
{
    /// <summary>The seconds that a test is taken to last where nothing better is known.</summary>
    private const double AssumedDuration = 1;

    /// <summary>How each test's failure stands to the cycles before. Empty for a cycle that is in no history.</summary>
    public FailureKind[] FailureKinds { get; private init; } = [];

    public bool HasFailure => Array.Exists(Verdicts, verdict => verdict >= Verdict.Flaky);

    /// <summary>Repeated rows of a test count as one test, with their mean duration, failed if any failed.</summary>
    /// <param name="history">The cycles, each perhaps in several pieces.</param>
    /// <param name="changes">More changed files, by the cycle's name.</param>
    /// <param name="warn">Hears of what makes a replay less telling.</param>
    public static List<ReplayCycle> Gather(
        IEnumerable<CycleResults> history,
        ILookup<string, string>? changes,
        Action<string> warn
    )
    {
        var cycles = new OrderedDictionary<string, CycleRows>();
        int partial = 0;
        foreach (
            CycleResults piece in history.Where(piece =>
                piece.Attempts.Any(attempt => !SuiteErrors.IsOne(attempt.Test))
            )
        )
        {
            string name = piece.Cycle.Name;
            cycles.TryAdd(name, new CycleRows([], [.. changes?[name] ?? []]));
            cycles[name].Add(piece);
            if (piece.Unrun?.Count > 0)
            {
                partial++;
            }
        }

        if (partial > 0)
        {
            warn(
                $"{partial:N0} of {cycles.Count:N0} cycles did not run every test, "
                    + "so failures that they missed are missing here too"
            );
        }

        if (changes is not null && !changes.Any(files => cycles.ContainsKey(files.Key)))
        {
            warn("no cycle in the file of changes is in the history");
        }

        bool timed = cycles.Values.Any(cycle => cycle.Tests.Values.Any(rows => rows.Duration > 0));
        if (!timed && cycles.Count > 0)
        {
            warn("no test has a duration above zero, so each is taken to last one second");
        }

        var failedLast = new Dictionary<TestId, bool>(TestId.ByHistoryKey);
        return [.. cycles.Select(cycle => From(cycle.Key, cycle.Value, timed).WithFailureKinds(failedLast))];
    }

    public bool Failed(int test) => Verdicts[test] >= Verdict.Flaky;

    private static ReplayCycle From(string name, CycleRows cycle, bool timed)
    {
        TestId[] ids = [.. cycle.Tests.Keys];
        Array.Sort(Array.ConvertAll(ids, id => id.Text), ids, StringComparer.Ordinal);
        TestRows[] rows = Array.ConvertAll(ids, id => cycle.Tests[id]);
        double[] durations = timed ? DurationsOf(rows) : Array.ConvertAll(rows, _ => AssumedDuration);
        string[] changes = [.. cycle.Changes.Distinct().Order(StringComparer.Ordinal)];
        return new ReplayCycle(name, ids, Array.ConvertAll(rows, row => row.Verdict), durations, changes);
    }

    /// <summary>A test with no duration gets the median of the others.</summary>
    private static double[] DurationsOf(TestRows[] rows)
    {
        if (Array.TrueForAll(rows, row => row.Duration is not null))
        {
            return Array.ConvertAll(rows, row => row.Duration!.Value);
        }

        double[] known = [.. rows.Select(row => row.Duration).OfType<double>().Order()];
        double median = known.Length > 0 ? known[known.Length / 2] : AssumedDuration;
        return Array.ConvertAll(rows, row => row.Duration ?? median);
    }

    /// <param name="failedLast">For each test that has ever failed, whether it did last. It is updated.</param>
    private ReplayCycle WithFailureKinds(Dictionary<TestId, bool> failedLast)
    {
        var kinds = new FailureKind[Ids.Length];
        for (int test = 0; test < Ids.Length; test++)
        {
            bool hasFailed = failedLast.TryGetValue(Ids[test], out bool isFailing);
            if (Failed(test))
            {
                FailureKind again = isFailing ? FailureKind.Repeat : FailureKind.AfterRecovery;
                kinds[test] = hasFailed ? again : FailureKind.FirstEver;
                failedLast[Ids[test]] = true;
            }
            else if (isFailing && Verdicts[test] == Verdict.Passed)
            {
                failedLast[Ids[test]] = false;
            }
        }

        return this with
        {
            FailureKinds = kinds,
        };
    }

    private sealed record CycleRows(Dictionary<TestId, TestRows> Tests, List<string> Changes)
    {
        public void Add(CycleResults piece)
        {
            Changes.AddRange(piece.Changes);
            foreach (Attempt attempt in piece.Attempts.Where(attempt => !SuiteErrors.IsOne(attempt.Test)))
            {
                ref TestRows rows = ref CollectionsMarshal.GetValueRefOrAddDefault(Tests, attempt.Test, out _);
                rows.Add(attempt);
            }
        }
    }

    /// <summary>A test's rows in one cycle. Parts add up, and repeats are averaged.</summary>
    private struct TestRows
    {
        private Tally _tally;
        private double _seconds;
        private int _timedRepeats;

        public readonly Verdict Verdict => _tally.Verdict;

        public readonly double? Duration => _timedRepeats > 0 ? _seconds / _timedRepeats : null;

        public void Add(in Attempt attempt)
        {
            _tally.Add(attempt);
            if (attempt.Duration is not { } seconds)
            {
                return;
            }

            _seconds += seconds;
            if (attempt.Part == 0 || _timedRepeats == 0)
            {
                _timedRepeats++;
            }
        }
    }
}
