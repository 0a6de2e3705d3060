using Winnow.Model;

namespace Winnow.History;

/// <summary>What a run leaves beside its results: its plan, its failures' output, and its runners' costs.</summary>
internal sealed partial class HistoryWriter
{
    private const int MostOutputs = 100;
    private const int MostCharactersOfOutput = 8000;

    /// <summary>Marks the cycle as the one that <c>run --rest</c> completes.</summary>
    public void BeginRun(Cycle cycle)
    {
        long id = Open(cycle).Id;
        database["UPDATE cycle SET run = (SELECT max(run) + 1 FROM cycle) WHERE id = ?"].With(id).Run();
    }

    /// <summary>Keeps a cycle's plan, with the agents whose results are still to come, unless it has one. Returns whether it was added.</summary>
    public bool AddPlan(Cycle cycle, StoredPlan plan, IEnumerable<string> awaited)
    {
        OpenCycle open = Open(cycle);
        database["INSERT INTO plan VALUES (?, ?, ?) ON CONFLICT DO NOTHING"]
            .With(open.Id)
            .With(plan.Pinned ? 1 : 0)
            .WithBytes(plan.Packed)
            .Run();
        bool added = database.Changes > 0;
        foreach (string agent in added ? awaited : [])
        {
            database["INSERT INTO awaited VALUES (?, ?) ON CONFLICT DO NOTHING"].With(open.Id).With(agent).Run();
            Changed(open, true);
        }

        return added;
    }

    /// <summary>Forgets the plans and output of all but the latest few runs. A pinned plan also stays for a month, in which a shard may be retried.</summary>
    public void DropOldPlans()
    {
        const string Latest = "SELECT id FROM cycle JOIN plan ON plan.cycle = id ORDER BY position DESC LIMIT 10";
        database[$"DELETE FROM output WHERE cycle NOT IN ({Latest})"].Run();
        database[$"DELETE FROM overrun WHERE cycle NOT IN ({Latest})"].Run();
        database[
            $"DELETE FROM plan WHERE cycle NOT IN ({Latest}) AND (pinned = 0 OR cycle IN (SELECT id FROM cycle WHERE time < ?))"
        ]
            .With(DateTimeOffset.UtcNow.AddDays(-30))
            .Run();
    }

    /// <summary>Says that some agents' results are here. Returns whether the cycle awaits no more.</summary>
    public bool Arrived(Cycle cycle, Predicate<string> isHere)
    {
        OpenCycle open = Open(cycle);
        List<string> awaited = database["SELECT agent FROM awaited WHERE cycle = ?"]
            .With(open.Id)
            .ToList(row => row.Text(0));
        foreach (string agent in awaited.FindAll(isHere))
        {
            database["DELETE FROM awaited WHERE cycle = ? AND agent = ?"].With(open.Id).With(agent).Run();
            Changed(open, true);
        }

        return awaited.TrueForAll(isHere);
    }

    /// <summary>Averages a measurement into what is known. A null pace leaves the known one alone.</summary>
    public void LearnCost(string group, double startup, double? pace) =>
        database[
            "INSERT INTO runner_cost AS known VALUES (?1, ?2, coalesce(?3, 1)) ON CONFLICT (name) DO UPDATE SET startup = (known.startup + ?2) / 2, pace = coalesce((known.pace + ?3) / 2, known.pace)"
        ]
            .With(group)
            .With(startup)
            .With(pace)
            .Run();

    /// <summary>Says that the time ran out before these planned tests, so that they were left out and not lost.</summary>
    public void AddOverrun(Cycle cycle, IEnumerable<TestId> tests)
    {
        long id = Open(cycle).Id;
        List<TestId> known = database["SELECT test FROM overrun WHERE cycle = ?"]
            .With(id)
            .ToList(row => new TestId(row.Text(0)));
        Statement insert = database.Appender("overrun", 2);
        tests.Except(known).ToList().ForEach(test => insert.With(id).With(test).Run());
    }

    /// <summary>Keeps the end of what some failed tests printed, in place of what the cycle had for them.</summary>
    public void AddOutputs(Cycle cycle, IEnumerable<KeyValuePair<TestId, string>> outputs)
    {
        foreach ((TestId test, string text) in outputs.Take(MostOutputs))
        {
            long id = Open(cycle).Id;
            database["DELETE FROM output WHERE cycle = ? AND test = ?"].With(id).With(test).Run();
            database["INSERT INTO output VALUES (?, ?, ?)"]
                .With(id)
                .With(test)
                .With(text[Math.Max(0, text.Length - MostCharactersOfOutput)..])
                .Run();
        }
    }
}
