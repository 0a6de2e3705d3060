using Winnow.Model;

namespace Winnow.History;

/// <summary>
/// Reads what is stored of cycles. Tests and agents are loaded whole when a row first names an unknown one, and all
/// rows then share them.
/// </summary>
internal sealed class CycleReader(Database database)
{
    private const string SelectAttempts =
        "SELECT test, outcome, duration, agent, time, retry, part FROM attempt WHERE cycle = ? ORDER BY sequence";

    // Both by row id.
    private readonly Dictionary<long, TestId> _tests = [];
    private readonly Dictionary<long, string> _agents = [];

    /// <summary>A cycle's attempts in the order they were stored.</summary>
    public List<Attempt> Attempts(long cycle) => database[SelectAttempts].With(cycle).ToList(ReadAttempt);

    /// <summary>The listed tests that have none of these attempts, in a fixed order.</summary>
    public List<TestId> Unrun(long cycle, List<Attempt> attempts)
    {
        List<TestId> unrun = database["SELECT test FROM unrun WHERE cycle = ?"]
            .With(cycle)
            .ToList(row => Test(row.Long(0)));
        if (unrun.Count == 0)
        {
            return unrun;
        }

        IEnumerable<TestId> attempted = attempts.Select(attempt => attempt.Test);
        return [.. unrun.Except(attempted).Order()];
    }

    /// <summary>The files that had changed for a cycle, in a fixed order.</summary>
    public List<string> Changes(long cycle) =>
        database["SELECT file FROM change WHERE cycle = ? ORDER BY file"].With(cycle).ToList(row => row.Text(0));

    private Attempt ReadAttempt(Statement row)
    {
        TestId test = Test(row.Long(0));
        var outcome = (Outcome)row.Int(1);
        double? duration = row.Double(2);

        // Row ids count from 1, and a null reads as 0.
        long agent = row.Long(3);
        return new Attempt(test, outcome, duration)
        {
            Agent = agent > 0 ? Agent(agent) : null,
            Time = row.Time(4),
            Retry = row.Int(5),
            Part = row.Int(6),
        };
    }

    private TestId Test(long id)
    {
        if (_tests.TryGetValue(id, out TestId? test))
        {
            return test;
        }

        Statement row = database["SELECT id, name FROM test"];
        while (row.Next())
        {
            _tests[row.Long(0)] = TestId.Stored(row.Text(1));
        }

        return _tests[id];
    }

    private string Agent(long id)
    {
        if (_agents.TryGetValue(id, out string? agent))
        {
            return agent;
        }

        Statement row = database["SELECT id, name FROM agent"];
        while (row.Next())
        {
            _agents[row.Long(0)] = row.Text(1);
        }

        return _agents[id];
    }
}
