using Winnow.Model;

namespace Winnow.History;

/// <summary>Takes in other histories, so that doing it twice changes nothing.</summary>
internal sealed partial class HistoryWriter
{
    private readonly CycleReader _reader = new(database);

    /// <summary>
    /// Adds the attempts that the store lacks, and sets new cycles among the old by their times. Returns how many
    /// attempts were read and how many added.
    /// </summary>
    public (long Read, long Added) Import(IEnumerable<CycleResults> history)
    {
        long lastOldPosition = database["SELECT max(position) FROM cycle"].Scalar() ?? 0;
        var unmatched = new Dictionary<string, Dictionary<Attempt, int>>();
        long read = 0;
        long added = 0;
        foreach (CycleResults piece in history)
        {
            if (!unmatched.TryGetValue(piece.Cycle.Name, out Dictionary<Attempt, int>? stored))
            {
                stored = CountStored(piece.Cycle);
                unmatched[piece.Cycle.Name] = stored;
            }

            read += piece.Attempts.Count;
            added += Add(piece.Cycle, stored.Count == 0 ? piece.Attempts : Unmatched(piece.Attempts, stored));
            stored.TrimExcess();
            AddChanges(piece.Cycle, piece.Changes);
            if (piece.Unrun is not null)
            {
                AddUnrun(piece.Cycle, piece.Unrun);
            }
        }

        SortIn(lastOldPosition);
        return (read, added);
    }

    /// <summary>
    /// Imports another store, with what it knows of runs, plans, recorded reports, runners' costs and what tests use.
    /// </summary>
    public (long Read, long Added) Merge(HistoryStore other) => other.Snapshot(() => MergeSnapshot(other));

    /// <summary>An attempt as the store would give it back, whichever way its test's id is spelt.</summary>
    private static Attempt Comparable(Attempt attempt)
    {
        TestId test = attempt.Test;
        return attempt with
        {
            Test = test.HistoryKey == test.Text ? test : new TestId(test.HistoryKey),
            Time = attempt.Time is { } time
                ? DateTimeOffset.FromUnixTimeMilliseconds(time.ToUnixTimeMilliseconds())
                : null,
        };
    }

    /// <summary>The attempts that are not among the stored ones. Each stored attempt is used up by one match.</summary>
    private static IEnumerable<Attempt> Unmatched(IEnumerable<Attempt> attempts, Dictionary<Attempt, int> stored)
    {
        foreach (Attempt attempt in attempts)
        {
            Attempt key = Comparable(attempt);
            if (!stored.Remove(key, out int count))
            {
                yield return attempt;
            }
            else if (count > 1)
            {
                stored[key] = count - 1;
            }
        }
    }

    private Dictionary<Attempt, int> CountStored(Cycle cycle)
    {
        CycleRow row = RowOf(cycle);
        return row.LastSequence == 0 ? [] : _reader.Attempts(row.Id).CountBy(Comparable).ToDictionary();
    }

    private (long Read, long Added) MergeSnapshot(HistoryStore other)
    {
        bool neverRan = database["SELECT max(run) FROM cycle"].Scalar() is null or 0;
        (long Read, long Added) counts = Import(other.Cycles());
        ILookup<string, string> awaited = other.Awaited();
        foreach ((Cycle cycle, bool ran) in other.Runs())
        {
            MergeRun(other, cycle, [.. awaited[cycle.Name]]);

            // Another store's runs must not take the place of this one's last.
            if (ran && neverRan)
            {
                BeginRun(cycle);
            }
        }

        foreach ((string hash, string agent, Cycle cycle) in other.Reports())
        {
            MarkRecorded(hash, agent, cycle);
        }

        foreach ((string group, RunnerCost cost) in other.RunnerCosts())
        {
            Statement insert = database["INSERT INTO runner_cost VALUES (?, ?, ?, NULL, ?) ON CONFLICT DO NOTHING"];
            insert.With(group).With(cost.Startup).With(cost.Pace).With(cost.Proven).Run();
        }

        AddMap(other.Map());
        return counts;
    }

    private void MergeRun(HistoryStore other, Cycle cycle, string[] awaitedThere)
    {
        AddOverrun(cycle, other.Overrun(cycle.Name));
        AddOutputs(cycle, other.Outputs(cycle.Name));
        AddDependences(cycle, other.DependencesSeenIn(cycle.Name));
        if (other.PlanOf(cycle.Name) is not { } plan)
        {
            return;
        }

        bool planWasNew = AddPlan(cycle, plan, awaitedThere);
        if (!planWasNew)
        {
            Arrived(cycle, agent => !awaitedThere.Contains(agent));
        }
    }

    /// <summary>Merges the new cycles into the old by time. Each side keeps its own order.</summary>
    private void SortIn(long lastOldPosition)
    {
        List<PlacedCycle> cycles = database["SELECT id, position, time FROM cycle ORDER BY position"]
            .ToList(row => new PlacedCycle(row.Long(0), row.Long(1), row.Time(2)));
        var older = new Queue<PlacedCycle>(cycles.Where(cycle => cycle.Position <= lastOldPosition));
        var newer = new Queue<PlacedCycle>(cycles.Where(cycle => cycle.Position > lastOldPosition));
        foreach (long position in cycles.Select(cycle => cycle.Position))
        {
            bool newIsNext = older.Count == 0 || (newer.Count > 0 && newer.Peek().Time < older.Peek().Time);
            PlacedCycle next = newIsNext ? newer.Dequeue() : older.Dequeue();
            if (next.Position != position)
            {
                database["UPDATE cycle SET position = ? WHERE id = ?"].With(position).With(next.Id).Run();
                MarkChanged(new CycleRow(next.Id, position));
            }
        }

        _cycles.Clear();
    }

    private sealed record PlacedCycle(long Id, long Position, DateTimeOffset? Time);
}
