using Winnow.Model;
using Winnow.Planning;
using Winnow.Planning.Order;
using Winnow.Text;

namespace Winnow.Execution.Shards;

/// <summary>The part of a saved plan that one machine's agents run.</summary>
internal sealed class ShardPart
{
    private const int MostNamed = 10;

    /// <summary>Keeps a test whose chance was saved as 0 from having no urgency at all.</summary>
    private const double LeastUrgency = 1e-9;

    /// <summary>The lab with all the plan's agents.</summary>
    private readonly Lab _wholeLab;
    private readonly SavedTest[] _spare;

    /// <param name="plan">The plan.</param>
    /// <param name="agents">The names of this machine's agents.</param>
    /// <param name="configured">The lab as this machine's configuration has it.</param>
    public ShardPart(SavedPlan plan, string[] agents, Lab configured)
    {
        if (agents.Except(plan.Agents).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"the plan has no agent {Wording.Quote(unknown)}",
                Wording.Suggest(unknown, plan.Agents)
            );
        }

        HashSet<string> own = [.. agents];
        Plan = plan;
        Tests = Array.FindAll(plan.Tests, test => own.Contains(test.Agent));
        _spare = Array.FindAll(plan.Spare, test => own.Contains(test.Agent));
        _wholeLab = LabOf(plan, configured);
        Lab = _wholeLab.Only(agents);
    }

    public SavedPlan Plan { get; }

    /// <summary>The lab with this machine's agents.</summary>
    public Lab Lab { get; }

    /// <summary>The tests that are planned here.</summary>
    public SavedTest[] Tests { get; }

    public bool IsEmpty => Tests.Length + _spare.Length == 0;

    public TimeSpan? TimeLimit => Plan.TimeLimit is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    /// <summary>Refuses a machine whose tests are not the plan's: one that the plan lacks would run nowhere.</summary>
    public static void RequireSameSuite(IEnumerable<TestId> planned, IEnumerable<TestId> listed)
    {
        TestId[] added = [.. listed.Except(planned)];
        TestId[] gone = [.. planned.Except(listed)];
        var differences = new List<string>();
        if (added.Length > 0)
        {
            differences.Add($"it lacks {Wording.Some(added, MostNamed)}");
        }

        if (gone.Length > 0)
        {
            differences.Add($"this machine lacks {Wording.Some(gone, MostNamed)}");
        }

        if (differences.Count > 0)
        {
            throw new RunnerException(
                $"the plan is for other tests: {string.Join(", and ", differences)}; "
                    + "check out the same revision everywhere, and plan again"
            );
        }
    }

    /// <summary>Refuses a plan that does not fit this machine's tests, or that breaks its rules.</summary>
    public void RequireFits(IReadOnlyList<ListedTest> suite)
    {
        RequireSameSuite(Plan.Suite, suite.Select(test => test.Id));
        SavedTest[] tests = [.. Plan.Tests, .. Plan.Spare];
        Demand[] demands = Demands.Of(Array.ConvertAll(tests, test => test.Id), _wholeLab, [], _ => { });
        ILookup<Demand, SavedTest> testsOf = tests.Zip(demands).ToLookup(pair => pair.Second, pair => pair.First);
        foreach (IGrouping<Demand, SavedTest> alike in testsOf)
        {
            RequireSuitedAgents(alike.Key, alike);
        }

        foreach (List<Demand> group in LockGroups.Of(demands.Distinct(), _wholeLab))
        {
            RequireOneMachine(group, group.SelectMany(demand => testsOf[demand]));
        }
    }

    /// <summary>This machine's batches.</summary>
    /// <param name="suite">What the runner listed, which gives the tests' groups and units.</param>
    /// <param name="failFast">Whether the run will end at its first failure.</param>
    public Workload ToWorkload(RankedSuite suite, bool failFast)
    {
        SavedTest[] tests = [.. Tests, .. _spare];
        Candidate[] candidates = ToCandidates(tests, suite);
        string[] agents = Lab.AgentNames;
        bool runsToTheEnd = !failFast && TimeLimit is null && Lab.Agents.All(agent => agent.Budget is null);
        List<Batch> batches = Batcher.Form(
            candidates[..Tests.Length],
            agents.Length,
            test => Array.IndexOf(agents, tests[test.Rank].Agent),
            runsToTheEnd
        );

        // Only the order of the starts matters from here on.
        return new Workload(Lab, batches.ConvertAll(batch => batch with { Start = batch.Rank }), TimeLimit)
        {
            Spare = Batcher.Form(candidates[Tests.Length..], agents.Length),
            LeftOut = Plan.LeftOut,
        };
    }

    /// <summary>The plan's agents as the configuration describes them, or as plain workers if it does not.</summary>
    private static Lab LabOf(SavedPlan plan, Lab configured)
    {
        Dictionary<string, Agent> known = configured.Agents.Concat(configured.Absent).ToDictionary(agent => agent.Name);
        Lab lab = configured with { NoSharedLock = false };
        if (!configured.Named || !plan.Agents.All(known.ContainsKey))
        {
            return lab with { Agents = [.. plan.Agents.Select(name => new Agent(name))], Named = false, Absent = [] };
        }

        return lab with
        {
            Agents = [.. plan.Agents.Select(name => known[name])],
            Absent = [.. known.Values.Where(agent => !plan.Agents.Contains(agent.Name))],
        };
    }

    /// <summary>A saved duration includes any set-up, so that is not counted again.</summary>
    private Candidate[] ToCandidates(SavedTest[] tests, RankedSuite suite)
    {
        HashSet<TestId> forced = [.. tests.Where(test => test.Always).Select(test => test.Id)];
        Demand[] demands = Demands.Of(Array.ConvertAll(tests, test => test.Id), Lab, forced, _ => { }, suite.Order);
        var candidates = new Candidate[tests.Length];
        for (int rank = 0; rank < tests.Length; rank++)
        {
            SavedTest test = tests[rank];
            UsualPlace? place = suite.Order.Of(test.Id);
            candidates[rank] = new Candidate
            {
                Id = test.Id,
                Group = place?.Group.Name,
                Place = place,
                Demand = demands[rank],
                Rank = rank,
                Duration = Math.Max(1, Micros.From(test.Duration)),
                Startup = suite.StartupOf(place?.Group.Name),
                Guessed = test.Guessed,
                Chance = test.Chance,
                Urgency = Math.Max(test.Chance, LeastUrgency),
            };
        }

        return candidates;
    }

    private void RequireSuitedAgents(Demand demand, IEnumerable<SavedTest> tests)
    {
        HashSet<string> suited = [.. demand.Agents.Select(agent => _wholeLab.Agents[agent].Name)];
        if (tests.FirstOrDefault(test => !suited.Contains(test.Agent)) is { } misplaced)
        {
            throw new InputException(
                $"the plan gives {misplaced.Id.Quoted} to {Wording.Quote(misplaced.Agent)}, which does not suit it",
                "plan again with this winnow.toml"
            );
        }
    }

    /// <summary>
    /// Nothing stops another machine from using a resource at the same time, so the plan itself must.
    /// </summary>
    private void RequireOneMachine(List<Demand> group, IEnumerable<SavedTest> tests)
    {
        SavedTest[] onePerAgent = [.. tests.DistinctBy(test => test.Agent)];
        bool allHere = !onePerAgent.Select(test => test.Agent).Except(Lab.AgentNames).Any();
        if (onePerAgent is not [SavedTest first, SavedTest second, ..] || allHere)
        {
            return;
        }

        string cause = LockGroups.Cause(group, _wholeLab) ?? "stay together";
        throw new InputException(
            $"the tests that {cause} are planned on machines with no shared lock: "
                + $"{first.Id.Quoted} on {first.Agent}, {second.Id.Quoted} on {second.Agent}",
            "plan again with --out, or if no one agent suits them all, "
                + "use a PostgreSQL store and 'run --cycle ID --agent NAME'"
        );
    }
}
