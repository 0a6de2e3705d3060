using Winnow.Results;

namespace Winnow.History;

/// <summary>Reads cycles' attempts, looking each test's and agent's name up only once.</summary>
internal sealed class AttemptReader(Database database)
{
    private readonly Dictionary<long, string> _tests = [];
    private readonly Dictionary<long, string> _agents = [];

    /// <summary>A cycle's attempts in the order they were stored.</summary>
    public Attempt[] Read(long cycle)
    {
        var sequence = new List<long>();
        Attempt[] attempts =
        [
            .. database["SELECT sequence, test, outcome, duration, agent, time, retry, part FROM attempt WHERE cycle = ?"].With(cycle).ToList(row =>
            {
                sequence.Add(row.Long(0));
                return new Attempt(Name(_tests, "SELECT coalesce(name, key) FROM test WHERE id = ?", row.Long(1)), (Outcome)row.Int(2), row.Double(3))
                {
                    Agent = row.IsNull(4) ? null : Name(_agents, "SELECT name FROM agent WHERE id = ?", row.Long(4)),
                    Time = row.Time(5),
                    Retry = row.Int(6),
                    Part = row.Int(7),
                };
            }),
        ];
        Array.Sort(sequence.ToArray(), attempts);
        return attempts;
    }

    private string Name(Dictionary<long, string> known, string query, long id) =>
        known.TryGetValue(id, out string? name) ? name : known[id] = database[query].With(id).ToList(row => row.Text(0))[0];
}
