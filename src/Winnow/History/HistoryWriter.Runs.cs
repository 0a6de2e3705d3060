using Winnow.Model;

namespace Winnow.History;

/// <summary>What a run leaves beside its results: its plan, its failures' output, and its runners' costs.</summary>
internal sealed partial class HistoryWriter
{
    private const int MostOutputs = 100;
    private const int MostCharactersOfOutput = 8000;

    /// <summary>How many of the latest runs keep their plans and output.</summary>
    private const int RunsKept = 10;

    /// <summary>How long a shard may be retried, and so needs its plan.</summary>
    private static readonly TimeSpan PinnedPlanLife = TimeSpan.FromDays(30);

    /// <summary>Marks the cycle as the one that <c>run --rest</c> completes.</summary>
    public void BeginRun(Cycle cycle)
    {
        long id = RowOf(cycle).Id;
        database["UPDATE cycle SET run = (SELECT max(run) + 1 FROM cycle) WHERE id = ?"].With(id).Run();
    }

    /// <summary>
    /// Keeps a cycle's plan, with the agents whose results are still to come, unless it has one. Returns whether it was
    /// added.
    /// </summary>
    public bool AddPlan(Cycle cycle, PlanBlob plan, IEnumerable<string> awaited)
    {
        CycleRow row = RowOf(cycle);
        Statement insert = database["INSERT INTO plan VALUES (?, ?, ?) ON CONFLICT DO NOTHING"];
        insert.With(row.Id).With(plan.Pinned ? 1 : 0).WithBytes(plan.Packed).Run();
        if (database.Changes == 0)
        {
            return false;
        }

        foreach (string agent in awaited)
        {
            database["INSERT INTO awaited VALUES (?, ?) ON CONFLICT DO NOTHING"].With(row.Id).With(agent).Run();
            MarkChanged(row);
        }

        return true;
    }

    /// <summary>Forgets the plans and output of all but the latest few runs. A pinned plan stays longer.</summary>
    public void DropOldPlans(DateTimeOffset? now)
    {
        string latest = $"SELECT id FROM cycle JOIN plan ON plan.cycle = id ORDER BY position DESC LIMIT {RunsKept}";
        string dropPlans = $"""
            DELETE FROM plan
            WHERE cycle NOT IN ({latest}) AND (pinned = 0 OR cycle IN (SELECT id FROM cycle WHERE time < ?))
            """;
        database[$"DELETE FROM output WHERE cycle NOT IN ({latest})"].Run();
        database[$"DELETE FROM overrun WHERE cycle NOT IN ({latest})"].Run();
        database[dropPlans].With(now - PinnedPlanLife).Run();
    }

    /// <summary>Says that some agents' results are here. Returns whether the cycle awaits no more.</summary>
    public bool Arrived(Cycle cycle, Predicate<string> isHere)
    {
        CycleRow row = RowOf(cycle);
        List<string> awaited = database["SELECT agent FROM awaited WHERE cycle = ?"]
            .With(row.Id)
            .ToList(found => found.Text(0));
        foreach (string agent in awaited.FindAll(isHere))
        {
            database["DELETE FROM awaited WHERE cycle = ? AND agent = ?"].With(row.Id).With(agent).Run();
            MarkChanged(row);
        }

        return awaited.TrueForAll(isHere);
    }

    /// <summary>Averages a measurement into what is known. A null pace leaves the known one alone.</summary>
    public void LearnCost(string group, double startup, double? pace)
    {
        const string Average = """
            INSERT INTO runner_cost AS known VALUES (?1, ?2, coalesce(?3, 1), ?2, 0)
            ON CONFLICT (name) DO UPDATE
            SET startup = (known.startup + ?2) / 2, pace = coalesce((known.pace + ?3) / 2, known.pace), latest = ?2,
                proven = CASE WHEN coalesce(known.latest, known.startup) < ?2
                    THEN coalesce(known.latest, known.startup) ELSE ?2 END
            """;
        database[Average].With(group).With(startup).With(pace).Run();
    }

    /// <summary>
    /// Says that the time ran out before these planned tests, so that they were left out and not lost.
    /// </summary>
    public void AddOverrun(Cycle cycle, IEnumerable<TestId> overrun)
    {
        long id = RowOf(cycle).Id;
        List<TestId> known = database["SELECT test FROM overrun WHERE cycle = ?"]
            .With(id)
            .ToList(row => TestId.Stored(row.Text(0)));
        Statement insert = database.Appender("overrun", 2);
        foreach (TestId test in overrun.Except(known))
        {
            insert.With(id).With(test.Text).Run();
        }
    }

    public void AddDependences(Cycle cycle, IEnumerable<Dependence> dependences)
    {
        foreach ((TestId test, Reach reach) in dependences)
        {
            long id = RowOf(cycle).Id;
            database["DELETE FROM dependence WHERE cycle = ? AND test = ?"].With(id).With(test.Text).Run();
            database["INSERT INTO dependence VALUES (?, ?, ?)"].With(id).With(test.Text).With((long)reach).Run();
        }
    }

    /// <summary>Keeps the end of what some failed tests printed, in place of what the cycle had for them.</summary>
    public void AddOutputs(Cycle cycle, IEnumerable<KeyValuePair<TestId, string>> outputs)
    {
        foreach ((TestId test, string text) in outputs.Take(MostOutputs))
        {
            long id = RowOf(cycle).Id;
            string end = text[Math.Max(0, text.Length - MostCharactersOfOutput)..];
            database["DELETE FROM output WHERE cycle = ? AND test = ?"].With(id).With(test.Text).Run();
            database["INSERT INTO output VALUES (?, ?, ?)"].With(id).With(test.Text).With(end).Run();
        }
    }
}
