using System.Runtime.InteropServices;
using Winnow.History;
using Winnow.Model;

namespace Winnow.Replaying;

/// <summary>One past cycle with an entry for each test, sorted by key so that the file's order gives nothing away.</summary>
internal sealed record ReplayCycle(
    string Name,
    string[] Ids,
    string[] Keys,
    Verdict[] Verdicts,
    double[] Durations,
    IReadOnlyList<string> Changes
)
{
    /// <summary>Repeated rows of a test count as one test, with their mean duration, failed if any failed.</summary>
    public static List<ReplayCycle> Gather(
        IEnumerable<CycleResults> history,
        ILookup<string, string>? changes,
        Action<string> warn
    )
    {
        var cycles = new OrderedDictionary<string, (Dictionary<string, Rows> Tests, List<string> Changes)>();
        int partial = 0;
        foreach (CycleResults piece in history.Where(piece => piece.Attempts.Count > 0))
        {
            cycles.TryAdd(piece.Cycle.Name, ([], [.. changes?[piece.Cycle.Name] ?? []]));
            (Dictionary<string, Rows> tests, List<string> files) = cycles[piece.Cycle.Name];
            files.AddRange(piece.Changes);
            partial += piece.Unrun?.Count > 0 ? 1 : 0;
            foreach (Attempt attempt in piece.Attempts)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(tests, attempt.Test, out _).Add(attempt);
            }
        }

        if (partial > 0)
        {
            warn(
                $"{partial:N0} of {cycles.Count:N0} cycles did not run every test, so failures that they missed are missing here too"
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

        return [.. cycles.Select(cycle => From(cycle.Key, cycle.Value.Tests, cycle.Value.Changes, timed))];
    }

    public bool Failed(int test) => Verdicts[test] >= Verdict.Flaky;

    private static ReplayCycle From(string name, Dictionary<string, Rows> tests, List<string> changes, bool timed)
    {
        string[] ids = [.. tests.Keys];
        Rows[] rows = [.. tests.Values];
        Array.Sort(ids, rows, StringComparer.Ordinal);
        double[] known = Array.Exists(rows, row => row.Duration is null)
            ? [.. rows.Select(row => row.Duration).OfType<double>().Order()]
            : [];
        double typical = known.Length > 0 ? known[known.Length / 2] : 1;
        return new ReplayCycle(
            name,
            ids,
            Array.ConvertAll(ids, PytestIds.ReportedForm),
            Array.ConvertAll(rows, row => row.Verdict),
            Array.ConvertAll(rows, row => timed ? row.Duration ?? typical : 1),
            [.. changes.Distinct().Order(StringComparer.Ordinal)]
        );
    }

    private struct Rows
    {
        private Tally _tally;
        private double _seconds;
        private int _timed;

        public readonly Verdict Verdict => _tally.Verdict;

        public readonly double? Duration => _timed > 0 ? _seconds / _timed : null;

        public void Add(in Attempt attempt)
        {
            _tally.Add(attempt);
            _seconds += attempt.Duration ?? 0;
            _timed += attempt.Duration is not null && (attempt.Part == 0 || _timed == 0) ? 1 : 0;
        }
    }
}
