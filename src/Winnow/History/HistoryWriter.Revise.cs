using Winnow.Model;

namespace Winnow.History;

/// <summary>
/// Stores the attempts of a run that may come more than once, or be taken back. Each is known by its test, agent, start
/// and retry.
/// </summary>
internal sealed partial class HistoryWriter
{
    /// <summary>For each cycle's id, the attempts that this transaction has looked up or added.</summary>
    private readonly Dictionary<long, AttemptIndex> _indexes = [];

    /// <summary>A further data row can change an attempt's outcome and duration, and the last word stands.</summary>
    /// <returns>How many attempts were added or changed.</returns>
    public long AddOrUpdate(Cycle cycle, IEnumerable<Attempt> attempts)
    {
        OrderedDictionary<AttemptKey, Attempt> latest = LatestByKey(attempts);
        if (latest.Count == 0)
        {
            return 0;
        }

        CycleRow row = RowOf(cycle);
        Dictionary<AttemptKey, AttemptRow> stored = StoredAround(row, latest.Keys);
        var fresh = new List<Attempt>();
        long changed = 0;
        foreach ((AttemptKey key, Attempt attempt) in latest)
        {
            if (!stored.TryGetValue(key, out AttemptRow? earlier))
            {
                fresh.Add(attempt);
                stored[key] = new AttemptRow(row.LastSequence + fresh.Count, attempt.Outcome, attempt.Duration);
            }
            else if (earlier.Outcome != attempt.Outcome || earlier.Duration != attempt.Duration)
            {
                stored[key] = earlier with { Outcome = attempt.Outcome, Duration = attempt.Duration };
                Update(row, stored[key]);
                changed++;
            }
        }

        return changed + Add(cycle, fresh, listed: true);
    }

    /// <summary>Removes those of the attempts that are stored.</summary>
    public void Remove(Cycle cycle, IEnumerable<Attempt> attempts)
    {
        IReadOnlyCollection<AttemptKey> keys = LatestByKey(attempts).Keys;
        if (keys.Count == 0)
        {
            return;
        }

        CycleRow row = RowOf(cycle);
        Dictionary<AttemptKey, AttemptRow> stored = StoredAround(row, keys);
        foreach (AttemptKey key in keys)
        {
            if (stored.Remove(key, out AttemptRow? attempt))
            {
                database["DELETE FROM attempt WHERE cycle = ? AND sequence = ?"]
                    .With(row.Id)
                    .With(attempt.Sequence)
                    .Run();
                MarkChanged(row);
            }
        }
    }

    private OrderedDictionary<AttemptKey, Attempt> LatestByKey(IEnumerable<Attempt> attempts)
    {
        var latest = new OrderedDictionary<AttemptKey, Attempt>();
        foreach (Attempt attempt in attempts)
        {
            long test = tests.RowId(attempt.Test, listed: true);
            long time = attempt.Time!.Value.ToUnixTimeMilliseconds();
            latest[new AttemptKey(test, AgentId(attempt.Agent) ?? 0, time, attempt.Retry)] = attempt;
        }

        return latest;
    }

    /// <summary>
    /// The stored attempts that could have these keys. A run asks only for its latest ones. A transaction that comes
    /// back for earlier ones gets them all, so that it reads the cycle no more than twice.
    /// </summary>
    private Dictionary<AttemptKey, AttemptRow> StoredAround(CycleRow cycle, IEnumerable<AttemptKey> keys)
    {
        long earliest = keys.Min(key => key.Time);
        AttemptIndex? index = _indexes.GetValueOrDefault(cycle.Id);
        if (index is null || earliest < index.Since)
        {
            index = ReadIndex(cycle, since: index is null ? earliest : long.MinValue);
            _indexes[cycle.Id] = index;
        }

        return index.Rows;
    }

    private AttemptIndex ReadIndex(CycleRow cycle, long since)
    {
        const string Recent = """
            SELECT test, agent, time, retry, sequence, outcome, duration FROM attempt WHERE cycle = ? AND time >= ?
            """;
        var attempts = new Dictionary<AttemptKey, AttemptRow>();
        Statement row = database[Recent].With(cycle.Id).With(since);
        while (row.Next())
        {
            var key = new AttemptKey(row.Long(0), row.Long(1), row.Long(2), row.Int(3));
            attempts[key] = new AttemptRow(row.Long(4), (Outcome)row.Int(5), row.Double(6));
        }

        return new AttemptIndex(since, attempts);
    }

    private void Update(CycleRow cycle, AttemptRow attempt)
    {
        database["UPDATE attempt SET outcome = ?, duration = ? WHERE cycle = ? AND sequence = ?"]
            .With((long)attempt.Outcome)
            .With(attempt.Duration)
            .With(cycle.Id)
            .With(attempt.Sequence)
            .Run();
        MarkChanged(cycle);
    }

    private sealed record AttemptKey(long Test, long Agent, long Time, int Retry);

    private sealed record AttemptRow(long Sequence, Outcome Outcome, double? Duration);

    /// <summary>A cycle's attempts from a time on, in milliseconds.</summary>
    private sealed record AttemptIndex(long Since, Dictionary<AttemptKey, AttemptRow> Rows);
}
