using System.Runtime.InteropServices;
using Winnow.Model;
using Winnow.Results;

namespace Winnow.History;

/// <summary>The changes of one transaction. See <see cref="HistoryStore.Write{T}"/>.</summary>
internal sealed partial class HistoryWriter(Database database)
{
    private readonly Dictionary<string, OpenCycle> _cycles = [];
    private readonly Dictionary<string, long> _agents = [];
    private readonly Dictionary<string, Dictionary<Attempt, int>> _unmatched = [];
    private readonly CycleReader _reader = new(database);
    private readonly TestTable _tests = new(database);

    /// <summary>Adds attempts to a cycle, which is made the latest if it is new.</summary>
    /// <param name="cycle">The cycle.</param>
    /// <param name="attempts">The attempts.</param>
    /// <param name="listed">Whether the ids are a runner's own. See <see cref="TestTable.RowId"/>.</param>
    public void Add(Cycle cycle, IEnumerable<Attempt> attempts, bool listed = false)
    {
        OpenCycle open = Open(cycle);
        long before = open.Sequence;
        Statement insert = database.Appender("attempt", 9);
        foreach (Attempt attempt in attempts)
        {
            insert
                .With(open.Id)
                .With(++open.Sequence)
                .With(_tests.RowId(attempt.Test, listed))
                .With((long)attempt.Outcome)
                .With(attempt.Duration)
                .With(AgentId(attempt.Agent))
                .With(attempt.Time)
                .With(attempt.Retry)
                .With(attempt.Part)
                .Run();
        }

        Changed(open, open.Sequence > before);
    }

    /// <summary>Says that the cycle's suite was these tests and those with attempts.</summary>
    public void AddUnrun(Cycle cycle, IEnumerable<TestId> tests)
    {
        OpenCycle open = Open(cycle);
        database["UPDATE cycle SET listed = 1 WHERE id = ? AND listed = 0"].With(open.Id).Run();
        long added = database.Changes;
        HashSet<long> stored =
        [
            .. database["SELECT test FROM unrun WHERE cycle = ?"].With(open.Id).ToList(row => row.Long(0)),
        ];
        Statement insert = database.Appender("unrun", 2);
        foreach (long test in tests.Select(test => _tests.RowId(test, listed: true)).Where(stored.Add))
        {
            insert.With(open.Id).With(test).Run();
            added++;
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
            database["INSERT INTO change VALUES (?, ?) ON CONFLICT DO NOTHING"].With(open.Id).With(file).Run();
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
        if (
            database[
                "SELECT 1 FROM report JOIN cycle ON cycle.id = report.cycle WHERE hash = ?1 AND agent = ?2 AND (?3 IS NULL OR name = ?3)"
            ]
                .With(report.Hash)
                .With(agent ?? "")
                .With(cycleWasNamed ? cycle.Name : null)
                .Scalar()
            is not null
        )
        {
            return false;
        }

        _tests.Expect(report.Attempts.Count);
        Add(
            cycle,
            report.Attempts.Select(attempt =>
                attempt with
                {
                    Agent = agent ?? attempt.Agent,
                    Time = attempt.Time ?? cycle.Time,
                }
            )
        );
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
        _unmatched.Clear();
        foreach (CycleResults piece in history)
        {
            (Cycle cycle, IReadOnlyList<Attempt> attempts) = piece;
            (read, added) = (read + attempts.Count, added + AddNew(cycle, attempts));
            AddChanges(cycle, piece.Changes);
            if (piece.Unrun is not null)
            {
                AddUnrun(cycle, piece.Unrun);
            }
        }

        SortIn(lastPosition);
        return (read, added);
    }

    /// <summary>Adds the attempts that the cycle did not have before, and returns how many those were. Each stored attempt matches one.</summary>
    public long AddNew(Cycle cycle, IReadOnlyList<Attempt> attempts, bool listed = false)
    {
        OpenCycle open = Open(cycle);
        if (!_unmatched.TryGetValue(cycle.Name, out Dictionary<Attempt, int>? unmatched))
        {
            _unmatched[cycle.Name] = unmatched =
                open.Sequence == 0 ? [] : _reader.Attempts(open.Id).CountBy(Comparable).ToDictionary();
        }

        long before = open.Sequence;
        Add(
            cycle,
            unmatched.Count == 0 ? attempts : attempts.Where(attempt => !Take(unmatched, Comparable(attempt))),
            listed
        );
        unmatched.TrimExcess();
        return open.Sequence - before;
    }

    /// <summary>Imports another store, with what it knows of runs, plans, recorded reports and runners' costs.</summary>
    public (long Read, long Added) Merge(HistoryStore other) =>
        other.Snapshot(() =>
        {
            bool neverRan = database["SELECT max(run) FROM cycle"].Scalar() is null or 0;
            (long, long) counts = Import(other.Cycles());
            ILookup<string, string> awaited = other.Awaited();
            foreach ((Cycle cycle, bool ran) in other.Runs())
            {
                AddOverrun(cycle, other.Overrun(cycle.Name));
                AddOutputs(cycle, other.Outputs(cycle.Name));
                if (other.PlanOf(cycle.Name) is { } plan && !AddPlan(cycle, plan, awaited[cycle.Name]))
                {
                    Arrived(cycle, agent => !awaited[cycle.Name].Contains(agent));
                }

                // Another store's runs must not take the place of this one's last.
                if (ran && neverRan)
                {
                    BeginRun(cycle);
                }
            }

            other.Reports().ForEach(report => MarkRecorded(report.Hash, report.Agent, report.Cycle));
            foreach ((string group, RunnerCost cost) in other.RunnerCosts())
            {
                database["INSERT INTO runner_cost VALUES (?, ?, ?) ON CONFLICT DO NOTHING"]
                    .With(group)
                    .With(cost.Startup)
                    .With(cost.Pace)
                    .Run();
            }

            return counts;
        });

    /// <summary>Removes the cycles that are neither among the latest nor recent enough. One without a time counts as recent.</summary>
    public (long Cycles, long Attempts) Prune(int keep, DateTimeOffset? before)
    {
        long attempts = 0;
        List<long> doomed = database[
            "SELECT id FROM (SELECT * FROM cycle ORDER BY position DESC LIMIT 9223372036854775807 OFFSET ?1) AS older WHERE ?2 IS NULL OR time < ?2"
        ]
            .With(keep)
            .With(before)
            .ToList(row => row.Long(0));
        foreach (long cycle in doomed)
        {
            database["DELETE FROM attempt WHERE cycle = ?"].With(cycle).Run();
            attempts += database.Changes;
            database["DELETE FROM cycle WHERE id = ?"].With(cycle).Run();
        }

        if (doomed.Count > 0)
        {
            database.Execute(
                """
                DELETE FROM report WHERE cycle NOT IN (SELECT id FROM cycle);
                DELETE FROM unrun WHERE cycle NOT IN (SELECT id FROM cycle);
                DELETE FROM change WHERE cycle NOT IN (SELECT id FROM cycle);
                DELETE FROM plan WHERE cycle NOT IN (SELECT id FROM cycle);
                DELETE FROM output WHERE cycle NOT IN (SELECT id FROM cycle);
                DELETE FROM overrun WHERE cycle NOT IN (SELECT id FROM cycle);
                DELETE FROM awaited WHERE cycle NOT IN (SELECT id FROM cycle);
                DELETE FROM test WHERE id IN (SELECT id FROM test EXCEPT SELECT test FROM attempt EXCEPT SELECT test FROM unrun);
                DELETE FROM checkpoint;
                """
            );
        }

        return (doomed.Count, attempts);
    }

    private static Attempt Comparable(Attempt attempt) =>
        attempt with
        {
            Test = attempt.Test.HistoryKey,
            Time = attempt.Time is { } time
                ? DateTimeOffset.FromUnixTimeMilliseconds(time.ToUnixTimeMilliseconds())
                : null,
        };

    private static bool Take(Dictionary<Attempt, int> counts, Attempt attempt) =>
        counts.Remove(attempt, out int count) && (count == 1 || counts.TryAdd(attempt, count - 1));

    private void MarkRecorded(string hash, string agent, Cycle cycle)
    {
        long id = Open(cycle).Id;
        database["INSERT INTO report VALUES (?, ?, ?) ON CONFLICT DO NOTHING"].With(hash).With(agent).With(id).Run();
    }

    /// <summary>Merges the new cycles into the old by time. Each side keeps its own order.</summary>
    private void SortIn(long lastOldPosition)
    {
        var cycles = database["SELECT id, position, time FROM cycle ORDER BY position"]
            .ToList(row => (Id: row.Long(0), Position: row.Long(1), Time: row.Time(2)));
        int firstNew = cycles.Count(cycle => cycle.Position <= lastOldPosition);
        for (int place = 0, older = 0, newer = firstNew; place < cycles.Count; place++)
        {
            bool takeNew = older == firstNew || (newer < cycles.Count && cycles[newer].Time < cycles[older].Time);
            int taken = takeNew ? newer++ : older++;
            if (taken != place)
            {
                database["UPDATE cycle SET position = ? WHERE id = ?"]
                    .With(cycles[place].Position)
                    .With(cycles[taken].Id)
                    .Run();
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
        return open ??= database[
            """
            INSERT INTO cycle (name, position, "commit", time) VALUES (?1, (SELECT coalesce(max(position), 0) + 1 FROM cycle), ?2, ?3)
            ON CONFLICT (name) DO UPDATE SET "commit" = coalesce(cycle."commit", ?2), time = coalesce(cycle.time, ?3)
            RETURNING id, position
            """
        ]
            .With(cycle.Name)
            .With(cycle.Commit)
            .With(cycle.Time)
            .ToList(row => new OpenCycle(row.Long(0), row.Long(1))
            {
                Sequence = database["SELECT max(sequence) FROM attempt WHERE cycle = ?"].With(row.Long(0)).Scalar()
                    ?? 0,
            })[0];
    }

    private long? AgentId(string? name) =>
        name is null ? null
        : _agents.TryGetValue(name, out long id) ? id
        : _agents[name] = database[
            "INSERT INTO agent (name) VALUES (?) ON CONFLICT (name) DO UPDATE SET name = excluded.name RETURNING id"
        ]
            .With(name)
            .ToList(row => row.Long(0))[0];

    private sealed record OpenCycle(long Id, long Position)
    {
        public long Sequence { get; set; }

        public bool Changed { get; set; }
    }
}
