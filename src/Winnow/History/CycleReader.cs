using Winnow.Model;
using Winnow.Reporting.Project;
using Winnow.Runners.Tools;

namespace Winnow.History;

/// <summary>Reads what is stored of cycles, loading tests' and agents' names only once.</summary>
internal sealed class CycleReader(Database database)
{
    private Dictionary<long, string> _tests = [];
    private Dictionary<long, string> _agents = [];

    /// <summary>A cycle's attempts in the order they were stored.</summary>
    public List<Attempt> Attempts(long cycle) =>
        database[
            "SELECT test, outcome, duration, agent, time, retry, part FROM attempt WHERE cycle = ? ORDER BY sequence"
        ]
            .With(cycle)
            .ToList(row => new Attempt(Name(ref _tests, "test", row.Long(0)), (Outcome)row.Int(1), row.Double(2))
            {
                Agent = row.Long(3) is > 0 and long agent ? Name(ref _agents, "agent", agent) : null,
                Time = row.Time(4),
                Retry = row.Int(5),
                Part = row.Int(6),
            });

    /// <summary>The listed tests that have none of these attempts, in a fixed order.</summary>
    public List<TestId> Unrun(long cycle, List<Attempt> attempts)
    {
        List<TestId> unrun = database["SELECT test FROM unrun WHERE cycle = ?"]
            .With(cycle)
            .ToList(row => new TestId(Name(ref _tests, "test", row.Long(0))));
        return unrun.Count == 0 ? unrun : [.. unrun.Except(attempts.Select(attempt => attempt.Test)).Order()];
    }

    public List<string> Changes(long cycle) =>
        database["SELECT file FROM change WHERE cycle = ? ORDER BY file"].With(cycle).ToList(row => row.Text(0));

    private string Name(ref Dictionary<long, string> known, string table, long id) =>
        known.TryGetValue(id, out string? name)
            ? name
            : (
                known = database[$"SELECT id, name FROM {table}"]
                    .ToList(row => (row.Long(0), row.Text(1)))
                    .ToDictionary()
            )[id];
}
