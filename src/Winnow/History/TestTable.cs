using System.Runtime.InteropServices;
using Winnow.Results;

namespace Winnow.History;

/// <summary>
/// Keeps the tests' summaries equal to the fold of their attempts during one transaction. Results for a later cycle
/// are folded in as they come; a test that gets one for the same or an earlier cycle is folded again from the start.
/// </summary>
internal sealed class TestTable(Database database)
{
    public const string SummaryColumns = "runs, failures, flakes, recent, last_cycle, duration";

    private const string Attempts = "SELECT a.test, c.position, a.outcome, a.duration, a.retry, a.part FROM cycle c CROSS JOIN attempt a ON a.cycle = c.id";

    private readonly List<Entry> _touched = [];
    private readonly long _lastStoredId = database["SELECT max(id) FROM test"].Scalar() ?? 0;
    private long _added;

    private Dictionary<string, Entry> Entries => field ??= database[$"SELECT id, key, name, {SummaryColumns} FROM test"]
        .ToList(row => new Entry(row.Long(0), row.Text(1), ReadSummary(row, 3)) { Name = row.TextOrNull(2) }).ToDictionary(entry => entry.Key);

    public static TestSummary ReadSummary(Database.Statement row, int first) =>
        new(row.Int(first), row.Int(first + 1), row.Int(first + 2), (ulong)row.Long(first + 3), row.Long(first + 4), row.Double(first + 5));

    /// <summary>Makes room for this many tests at once.</summary>
    public void Expect(int tests) => Entries.EnsureCapacity(tests);

    /// <summary>Counts an attempt, and returns its test's row id.</summary>
    /// <param name="cycle">The cycle's position.</param>
    /// <param name="attempt">The attempt.</param>
    /// <param name="listed">Whether the id came from the runner's own listing, and so replaces one guessed from a report.</param>
    public long Add(long cycle, in Attempt attempt, bool listed)
    {
        string key = PytestIds.Key(attempt.Test);
        Entry entry = CollectionsMarshal.GetValueRefOrAddDefault(Entries, key, out bool known) ??= new Entry(_lastStoredId + ++_added, key);
        if (listed || !known)
        {
            entry.Name = attempt.Test == key ? null : attempt.Test;
        }

        if (!entry.Touched)
        {
            entry.Touched = true;
            _touched.Add(entry);
        }

        entry.Add(cycle, attempt);
        return entry.Id;
    }

    /// <summary>Stores the summaries that have changed.</summary>
    public void Save()
    {
        foreach (Entry entry in _touched.OrderBy(entry => entry.Id))
        {
            if (entry.OutOfOrder)
            {
                entry.Clear();
                Fold(database[$"{Attempts} AND a.test = ? ORDER BY c.position, a.sequence"].With(entry.Id), _ => entry);
            }

            if (entry.Id > _lastStoredId)
            {
                Bind(database[$"INSERT INTO test ({SummaryColumns}, id, name, key) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"], entry).With(entry.Name).With(entry.Key).Run();
            }
            else
            {
                Bind(database[$"UPDATE test SET ({SummaryColumns}, name) = (?1, ?2, ?3, ?4, ?5, ?6, ?8) WHERE id = ?7"], entry).With(entry.Name).Run();
            }
        }
    }

    /// <summary>Folds every summary afresh, after cycles were removed or reordered, and drops tests with no attempt left.</summary>
    public void Rebuild()
    {
        Dictionary<long, Entry> all = database["SELECT id FROM test"].ToList(row => new Entry(row.Long(0), "")).ToDictionary(entry => entry.Id);
        foreach (long cycle in database["SELECT id FROM cycle ORDER BY position"].ToList(row => row.Long(0)))
        {
            Fold(database[$"{Attempts} WHERE c.id = ? ORDER BY a.test, a.sequence"].With(cycle), id => all[id]);
        }

        foreach (Entry entry in all.Values)
        {
            (entry.Close().LastCycle == 0
                ? database["DELETE FROM test WHERE id = ?"].With(entry.Id)
                : Bind(database[$"UPDATE test SET ({SummaryColumns}) = (?, ?, ?, ?, ?, ?) WHERE id = ?"], entry)).Run();
        }
    }

    private static void Fold(Database.Statement row, Func<long, Entry> find)
    {
        while (row.Next())
        {
            find(row.Long(0)).Add(row.Long(1), new Attempt("", (Outcome)row.Int(2), row.Double(3)) { Retry = row.Int(4), Part = row.Int(5) });
        }
    }

    private static Database.Statement Bind(Database.Statement statement, Entry entry)
    {
        TestSummary summary = entry.Close();
        return statement.With(summary.Runs).With(summary.Failures).With(summary.Flakes).With((long)summary.Recent)
            .With(summary.LastCycle).With(summary.Duration).With(entry.Id);
    }

    private sealed class Entry(long id, string key, TestSummary summary = default)
    {
        private long _openCycle;
        private Tally _tally;

        public long Id => id;

        public string Key => key;

        public string? Name { get; set; }

        public bool Touched { get; set; }

        public bool OutOfOrder { get; private set; }

        public void Add(long cycle, in Attempt attempt)
        {
            if (cycle != _openCycle)
            {
                OutOfOrder |= cycle <= Close().LastCycle;
                _openCycle = cycle;
            }

            _tally.Add(attempt);
        }

        public TestSummary Close()
        {
            if (_openCycle != 0)
            {
                (summary, _openCycle, _tally) = (summary.After(_openCycle, _tally.Verdict, _tally.Duration), 0, default);
            }

            return summary;
        }

        public void Clear() => (summary, _openCycle, _tally, OutOfOrder) = (default, 0, default, false);
    }
}
