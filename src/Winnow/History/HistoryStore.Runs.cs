using Winnow.Model;

namespace Winnow.History;

/// <summary>Reads what runs have left beside their results.</summary>
internal sealed partial class HistoryStore
{
    /// <summary>The cycle of this name, or without a name the one that the last <c>run</c> filled.</summary>
    public Cycle? FindRun(string? name)
    {
        const string Latest = $"""
            SELECT {CycleColumns} FROM cycle WHERE name = ?1 OR (?1 IS NULL AND run > 0) ORDER BY run DESC LIMIT 1
            """;
        return _database[Latest].With(name).ToList(row => ReadCycle(row, 0)).SingleOrDefault();
    }

    /// <summary>The cycles that <c>run</c> filled or that have a plan, in the order of those runs.</summary>
    public List<(Cycle Cycle, bool Ran)> Runs()
    {
        const string InOrder = $"""
            SELECT run, {CycleColumns} FROM cycle
            WHERE run > 0 OR id IN (SELECT cycle FROM plan) ORDER BY run, position
            """;
        return _database[InOrder].ToList(row => (ReadCycle(row, 1), row.Long(0) > 0));
    }

    /// <summary>The plan of the cycle of this name, if one is kept.</summary>
    public PlanBlob? PlanOf(string cycle) =>
        _database["SELECT pinned, document FROM plan JOIN cycle ON cycle.id = plan.cycle WHERE name = ?"]
            .With(cycle)
            .ToList(row => new PlanBlob(row.Int(0) == 1, row.Bytes(1).ToArray()))
            .SingleOrDefault();

    /// <summary>What the failed tests of a recent run printed.</summary>
    public Dictionary<TestId, string> Outputs(string cycle)
    {
        var outputs = new Dictionary<TestId, string>();
        Statement row = _database["SELECT test, text FROM output JOIN cycle ON cycle.id = output.cycle WHERE name = ?"];
        row.With(cycle);
        while (row.Next())
        {
            outputs.TryAdd(ReadTest(row), row.Text(1));
        }

        return outputs;
    }

    /// <summary>The planned tests of a recent run for which the time ran out.</summary>
    public List<TestId> Overrun(string cycle) =>
        _database["SELECT test FROM overrun JOIN cycle ON cycle.id = overrun.cycle WHERE name = ?"]
            .With(cycle)
            .ToList(ReadTest);

    /// <summary>For each cycle's name, the agents whose results it lacks.</summary>
    public ILookup<string, string> Awaited() =>
        _database["SELECT name, agent FROM awaited JOIN cycle ON cycle.id = awaited.cycle"]
            .ToList(row => (Cycle: row.Text(0), Agent: row.Text(1)))
            .ToLookup(row => row.Cycle, row => row.Agent);

    public Dictionary<string, RunnerCost> RunnerCosts()
    {
        var costs = new Dictionary<string, RunnerCost>();
        Statement row = _database["SELECT name, startup, pace, proven FROM runner_cost"];
        while (row.Next())
        {
            var cost = new RunnerCost(row.Double(1) ?? 0, row.Double(2) ?? 1) { Proven = row.Double(3) ?? 0 };
            costs.Add(row.Text(0), cost);
        }

        return costs;
    }
}
