using System.Runtime.InteropServices;
using Winnow.Results;

namespace Winnow.History;

/// <summary>The changes of one transaction. See <see cref="HistoryStore.Write{T}"/>.</summary>
internal sealed class HistoryWriter(Database database)
{
    private readonly Dictionary<string, OpenCycle> _cycles = [];
    private readonly Dictionary<string, long> _agents = [];
    private readonly TestTable _tests = new(database);

    /// <summary>Adds attempts to a cycle, which is made the latest if it is new.</summary>
    /// <param name="cycle">The cycle.</param>
    /// <param name="attempts">The attempts.</param>
    /// <param name="listed">Whether the ids are a runner's own. See <see cref="TestTable.RowId"/>.</param>
    public void Add(Cycle cycle, IEnumerable<Attempt> attempts, bool listed = false)
    {
        OpenCycle open = Open(cycle);
        long before = open.Sequence;
        Database.Statement insert = database["INSERT INTO attempt VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"];
        foreach (Attempt attempt in attempts)
        {
            insert.With(open.Id).With(++open.Sequence).With(_tests.RowId(attempt.Test, listed)).With((long)attempt.Outcome).With(attempt.Duration)
                .With(AgentId(attempt.Agent)).With(attempt.Time).With(attempt.Retry).With(attempt.Part).Run();
        }

        Changed(open, open.Sequence > before);
    }

    /// <summary>Says that the cycle's suite was these tests and those with attempts.</summary>
    public void AddUnrun(Cycle cycle, IEnumerable<string> tests)
    {
        OpenCycle open = Open(cycle);
        database["UPDATE cycle SET listed = 1 WHERE id = ? AND listed = 0"].With(open.Id).Run();
        long added = database.Changes;
        foreach (long test in tests.Select(test => _tests.RowId(test, listed: true)))
        {
            database["INSERT OR IGNORE INTO unrun VALUES (?, ?)"].With(open.Id).With(test).Run();
            added += database.Changes;
        }

        Changed(open, added > 0);
    }

    /// <summary>Says which files had changed for a cycle.</summary>
    public void AddChanges(Cycle cycle, IEnumerable<string> files)
    {
        OpenCycle open = Open(cycle);
        long added = 0;
        foreach (string file in files)
        {
            database["INSERT OR IGNORE INTO change VALUES (?, ?)"].With(open.Id).With(file).Run();
            added += database.Changes;
        }

        Changed(open, added > 0);
    }

    public bool Has(string cycle) => database["SELECT 1 FROM cycle WHERE name = ?"].With(cycle).Scalar() is not null;

    /// <summary>
    /// Adds a report, unless it is there already: in this cycle if the user named one, else in any.
    /// Returns whether it was added.
    /// </summary>
    public bool Record(Report report, Cycle cycle, bool cycleWasNamed, string? agent)
    {
        if (database["SELECT 1 FROM report JOIN cycle ON cycle.id = report.cycle WHERE hash = ?1 AND agent = ?2 AND (?3 IS NULL OR name = ?3)"]
            .With(report.Hash).With(agent ?? "").With(cycleWasNamed ? cycle.Name : null).Scalar() is not null)
        {
            return false;
        }

        _tests.Expect(report.Attempts.Count);
        Add(cycle, report.Attempts.Select(attempt => attempt with { Agent = agent ?? attempt.Agent, Time = attempt.Time ?? cycle.Time }));
        MarkRecorded(report.Hash, agent ?? "", cycle);
        return true;
    }

    /// <summary>
    /// Adds the attempts that the store lacks, so that importing twice changes nothing, and sets new cycles among the
    /// old by their times. Returns how many attempts were read and how many added.
    /// </summary>
    public (long Read, long Added) Import(IEnumerable<CycleResults> history)
    {
        long lastPosition = database["SELECT max(position) FROM cycle"].Scalar() ?? 0;
        (long read, long added) = (0, 0);
        var reader = new CycleReader(database);
        var stored = new Dictionary<string, Dictionary<Attempt, int>>();
        foreach (CycleResults piece in history)
        {
            (Cycle cycle, IReadOnlyList<Attempt> attempts) = piece;
            OpenCycle open = Open(cycle);
            if (!stored.TryGetValue(cycle.Name, out Dictionary<Attempt, int>? unmatched))
            {
                stored[cycle.Name] = unmatched = open.Sequence == 0 ? [] : reader.Attempts(open.Id).CountBy(Comparable).ToDictionary();
            }

            long before = open.Sequence;
            Add(cycle, unmatched.Count == 0 ? attempts : attempts.Where(attempt => !Take(unmatched, Comparable(attempt))));
            unmatched.TrimExcess();
            AddChanges(cycle, piece.Changes);
            if (piece.Unrun is not null)
            {
                AddUnrun(cycle, piece.Unrun);
            }

            (read, added) = (read + attempts.Count, added + open.Sequence - before);
        }

        SortIn(lastPosition);
        return (read, added);
    }

    /// <summary>Imports another store, with what it knows of recorded reports and runners' costs.</summary>
    public (long Read, long Added) Merge(HistoryStore other) => other.Snapshot(() =>
    {
        (long, long) counts = Import(other.Cycles());
        other.Reports().ForEach(report => MarkRecorded(report.Hash, report.Agent, report.Cycle));
        foreach ((string group, RunnerCost cost) in other.RunnerCosts())
        {
            database["INSERT OR IGNORE INTO runner_cost VALUES (?, ?, ?)"].With(group).With(cost.Startup).With(cost.Pace).Run();
        }

        return counts;
    });

    /// <summary>Removes the cycles that are neither among the latest nor recent enough. One without a time counts as recent.</summary>
    public (long Cycles, long Attempts) Prune(int keep, DateTimeOffset? before)
    {
        long attempts = 0;
        List<long> doomed = database["SELECT id FROM (SELECT * FROM cycle ORDER BY position DESC LIMIT -1 OFFSET ?1) WHERE ?2 IS NULL OR time < ?2"]
            .With(keep).With(before).ToList(row => row.Long(0));
        foreach (long cycle in doomed)
        {
            database["DELETE FROM attempt WHERE cycle = ?"].With(cycle).Run();
            attempts += database.Changes;
            database["DELETE FROM cycle WHERE id = ?"].With(cycle).Run();
        }

        database.Execute(doomed.Count == 0 ? "" : """
            DELETE FROM report WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM unrun WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM change WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM test WHERE id NOT IN (SELECT test FROM attempt UNION SELECT test FROM unrun);
            DELETE FROM checkpoint;
            """);
        return (doomed.Count, attempts);
    }

    /// <summary>Marks the cycle as the one that <c>run --rest</c> completes.</summary>
    public void BeginRun(Cycle cycle)
    {
        long id = Open(cycle).Id;
        database["UPDATE cycle SET run = (SELECT max(run) + 1 FROM cycle) WHERE id = ?"].With(id).Run();
    }

    /// <summary>Averages a measurement into what is known. A null pace leaves the known one alone.</summary>
    public void LearnCost(string group, double startup, double? pace) =>
        database["INSERT INTO runner_cost VALUES (?1, ?2, coalesce(?3, 1)) ON CONFLICT DO UPDATE SET startup = (startup + ?2) / 2, pace = coalesce((pace + ?3) / 2, pace)"]
            .With(group).With(startup).With(pace).Run();

    private static Attempt Comparable(Attempt attempt) => attempt with
    {
        Test = PytestIds.Key(attempt.Test),
        Time = attempt.Time is { } time ? DateTimeOffset.FromUnixTimeMilliseconds(time.ToUnixTimeMilliseconds()) : null,
    };

    private static bool Take(Dictionary<Attempt, int> counts, Attempt attempt) =>
        counts.Remove(attempt, out int count) && (count == 1 || counts.TryAdd(attempt, count - 1));

    private void MarkRecorded(string hash, string agent, Cycle cycle)
    {
        long id = Open(cycle).Id;
        database["INSERT OR IGNORE INTO report VALUES (?, ?, ?)"].With(hash).With(agent).With(id).Run();
    }

    /// <summary>Merges the new cycles into the old by time. Each side keeps its own order.</summary>
    private void SortIn(long lastOldPosition)
    {
        var cycles = database["SELECT id, position, time FROM cycle ORDER BY position"].ToList(row => (Id: row.Long(0), Position: row.Long(1), Time: row.Time(2)));
        int firstNew = cycles.Count(cycle => cycle.Position <= lastOldPosition);
        for (int place = 0, older = 0, newer = firstNew; place < cycles.Count; place++)
        {
            bool takeNew = older == firstNew || (newer < cycles.Count && cycles[newer].Time < cycles[older].Time);
            int taken = takeNew ? newer++ : older++;
            if (taken != place)
            {
                database["UPDATE cycle SET position = ? WHERE id = ?"].With(cycles[place].Position).With(cycles[taken].Id).Run();
                Changed(new OpenCycle(cycles[taken].Id, cycles[place].Position), true);
            }
        }

        _cycles.Clear();
    }

    /// <summary>Drops the checkpoints that have learned from a cycle as it was before.</summary>
    private void Changed(OpenCycle cycle, bool changed)
    {
        if (changed && !cycle.Changed)
        {
            cycle.Changed = true;
            database["UPDATE cycle SET revision = revision + 1 WHERE id = ?"].With(cycle.Id).Run();
            database["DELETE FROM checkpoint WHERE position >= ?"].With(cycle.Position).Run();
        }
    }

    private OpenCycle Open(Cycle cycle)
    {
        ref OpenCycle? open = ref CollectionsMarshal.GetValueRefOrAddDefault(_cycles, cycle.Name, out _);
        return open ??= database["""
            INSERT INTO cycle (name, position, "commit", time) VALUES (?1, (SELECT coalesce(max(position), 0) + 1 FROM cycle), ?2, ?3)
            ON CONFLICT DO UPDATE SET "commit" = coalesce("commit", ?2), time = coalesce(time, ?3)
            RETURNING id, position
            """].With(cycle.Name).With(cycle.Commit).With(cycle.Time)
            .ToList(row => new OpenCycle(row.Long(0), row.Long(1)) { Sequence = database["SELECT max(sequence) FROM attempt WHERE cycle = ?"].With(row.Long(0)).Scalar() ?? 0 })[0];
    }

    private long? AgentId(string? name) =>
        name is null ? null
        : _agents.TryGetValue(name, out long id) ? id
        : _agents[name] = database["INSERT INTO agent (name) VALUES (?) ON CONFLICT DO UPDATE SET name = name RETURNING id"].With(name).ToList(row => row.Long(0))[0];

    private sealed record OpenCycle(long Id, long Position)
    {
        public long Sequence { get; set; }

        public bool Changed { get; set; }
    }
}
