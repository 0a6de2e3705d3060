using System.Text.Json;
using Winnow.History;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>A test's place in a <see cref="SavedPlan"/>. Times are seconds.</summary>
internal sealed record SavedTest(
    TestId Id,
    string Agent,
    double Start,
    double Duration,
    double Chance,
    bool Guessed,
    bool Always
);

/// <summary>A plan as it travels between machines and is kept in the history.</summary>
/// <param name="Agents">The agents' names.</param>
/// <param name="Tests">The selected tests, in the order of their starts.</param>
/// <param name="LeftOut">The suite's other tests.</param>
internal sealed record SavedPlan(string[] Agents, SavedTest[] Tests, IReadOnlyList<TestId> LeftOut)
{
    /// <summary>The left-out tests to run if time remains. See <see cref="Plan.Spare"/>.</summary>
    public SavedTest[] Spare { get; init; } = [];

    public string? Budget { get; init; }

    /// <summary>The budget in seconds, where it is a time.</summary>
    public double? TimeLimit { get; init; }

    /// <summary>The files that had changed.</summary>
    public IReadOnlyList<string> Changes { get; init; } = [];

    public double LowerBound { get; init; }

    /// <summary>In words, what sets the lower bound.</summary>
    public string? Bottleneck { get; init; }

    /// <summary>Null in a file that does not say.</summary>
    public Inputs? Inputs { get; init; }

    public IEnumerable<TestId> Suite => Tests.Select(test => test.Id).Concat(LeftOut);

    /// <summary>Differs between plans that differ in their inputs, or in which agent runs which test.</summary>
    public string Fingerprint =>
        Tests
            .Concat(Spare)
            .Aggregate(
                new Digest().Add([Inputs?.Tests ?? "", Inputs?.Settings ?? "", Inputs?.History ?? ""]).Add(Agents),
                (digest, test) => digest.Add(test.Id).Add(test.Agent)
            )
            .ToString();

    public static SavedPlan Of(Plan plan) =>
        new(
            [.. plan.Lab.Agents.Select(agent => agent.Name)],
            [
                .. plan.Tests.Select(test =>
                    Save(test.Candidate, test.Agent, test.Start.TotalSeconds, test.Duration.TotalSeconds)
                ),
            ],
            [.. plan.Omitted.Select(test => test.Id)]
        )
        {
            Spare = plan.Lab.NoSharedLock ? Deal(plan) : [],
            Budget = plan.Budget?.ToString(),
            TimeLimit = plan.Budget?.Time?.TotalSeconds,
            LowerBound = plan.LowerBound.TotalSeconds,
            Bottleneck = plan.Problem.Describe(plan.Schedule.Bound),
            Inputs = Inputs.Of(plan.Request, plan.Suite, plan.Visits),
            Changes = plan.Request.Changes,
        };

    public static SavedPlan Read(string path, Action<string> warn) =>
        Read(JsonInput.Parse(TextFile.ReadAll(path, warn), path));

    public static SavedPlan? Kept(HistoryStore store, string cycle) =>
        store.PlanOf(cycle) is { } stored ? Read(JsonInput.Parse(stored.Unpack(), store.Path)) : null;

    public static SavedPlan Read(JsonInput json)
    {
        if (!json.IsObject || json["tests"] is null || json["agents"] is null || json["leftOut"] is null)
        {
            throw json.Error("this is not a plan", "make one with 'winnow plan --out FILE'");
        }

        (HashSet<string> agents, HashSet<string> seen) = ([.. json.Texts("agents")], []);
        SavedTest Test(JsonInput test) =>
            !agents.Contains(test.Required("agent").Text)
                ? throw test.Error(
                    $"the agent {Wording.Quote(test.Required("agent").Text)} is not among the plan's agents",
                    "make the plan again"
                )
            : !seen.Add(test.Required("id").Text)
                ? throw test.Error($"{Wording.Quote(test.Required("id").Text)} is planned twice", "make the plan again")
            : new(
                test.Required("id").Text,
                test.Required("agent").Text,
                test.Seconds("start") ?? 0,
                test.Seconds("duration") ?? 0,
                Math.Clamp(test["chance"]?.Number ?? 0, 0, 1),
                test.Flag("guessed"),
                test.Flag("always")
            );
        return new SavedPlan(
            [.. agents],
            [.. json.Required("tests").Items.Select(Test)],
            [.. json.Texts("leftOut").Except(seen)]
        )
        {
            Spare = [.. json["spare"]?.Items.Select(Test) ?? []],
            Budget = json["budget"]?.Text,
            TimeLimit = json.Seconds("timeLimit")
                ?? (Durations.TryParse(json["budget"]?.Text, out double seconds) ? seconds : null),
            Changes = json.Texts("changes"),
            LowerBound = json["lowerBound"]?.Number ?? 0,
            Bottleneck = json["bottleneck"]?["description"]?.Text,
            Inputs = json["inputs"] is { } inputs
                ? new Inputs(
                    inputs.Required("tests").Text,
                    inputs.Required("settings").Text,
                    inputs.Required("history").Text
                )
                : null,
        };
    }

    public StoredPlan ToStore(bool pinned) =>
        StoredPlan.Of(pinned, stream => JsonOutput.Write(stream, Write, indented: false));

    public void Write(Utf8JsonWriter json)
    {
        json.WriteNumber("lowerBound", LowerBound);
        json.WriteObject("bottleneck", _ => json.WriteString("description", Bottleneck));
        WriteWithoutBound(json);
    }

    public void WriteWithoutBound(Utf8JsonWriter json)
    {
        void Test(SavedTest test)
        {
            json.WriteString("id"u8, test.Id);
            json.WriteString("agent"u8, test.Agent);
            json.WriteNumber("start"u8, test.Start);
            json.WriteNumber("duration"u8, test.Duration);
            json.WriteNumber("chance"u8, test.Chance);
            json.WriteFlag("guessed", test.Guessed);
            json.WriteFlag("always", test.Always);
        }

        json.WriteString("budget", Budget);
        json.WriteNumber("timeLimit", TimeLimit);
        json.WriteString("fingerprint", Fingerprint);
        if (Inputs is not null)
        {
            json.WriteObject("inputs", _ =>
            {
                json.WriteString("tests", Inputs.Tests);
                json.WriteString("settings", Inputs.Settings);
                json.WriteString("history", Inputs.History);
            });
        }

        json.WriteStrings("changes", Changes);
        json.WriteStrings("agents", Agents);
        json.WriteObjects("tests", Tests, Test);
        json.WriteObjects("spare", Spare, Test);
        json.WriteStrings("leftOut", LeftOut.Select(test => test.Text));
    }

    private static SavedTest Save(Candidate test, string agent, double start, double duration) =>
        new(test.Id, agent, start, duration, Math.Round(test.Chance, 6), test.Guessed, test.Demand.Always);

    /// <summary>Machines cannot take from one pile, so spare tests are dealt out in turn. A cohort's go where the rest of it is.</summary>
    private static SavedTest[] Deal(Plan plan)
    {
        Dictionary<int, int> homes = plan
            .Batches.DistinctBy(batch => batch.Demand.Cohort)
            .ToDictionary(batch => batch.Demand.Cohort, batch => batch.Agent);
        int Agent(Demand demand, int turn) =>
            demand.Cohort == 0
                ? demand.Agents[turn % demand.Agents.Length]
                : homes.GetValueOrDefault(demand.Cohort, demand.Agents[demand.Cohort % demand.Agents.Length]);
        return
        [
            .. plan
                .Spare.SelectMany(batch => batch.Tests)
                .OrderBy(test => test.Rank)
                .Select(
                    (test, turn) =>
                        Save(
                            test,
                            plan.Lab.Agents[Agent(test.Demand, turn)].Name,
                            plan.Makespan.TotalSeconds,
                            Micros.ToSeconds(test.Duration)
                        )
                ),
        ];
    }
}
