using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Shards;

/// <summary>The part of a saved plan that one machine's agents run.</summary>
internal sealed class Portion
{
    private readonly HashSet<string> _mine;

    public Portion(SavedPlan plan, string[] agents)
    {
        (Plan, Agents, _mine) = (plan, agents, [.. agents]);
        if (agents.Except(plan.Agents).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"the plan has no agent {Wording.Quote(unknown)}",
                Wording.Suggest(unknown, plan.Agents)
            );
        }

        (Tests, Spare) = (
            Array.FindAll(plan.Tests, test => _mine.Contains(test.Agent)),
            Array.FindAll(plan.Spare, test => _mine.Contains(test.Agent))
        );
    }

    public SavedPlan Plan { get; }

    public string[] Agents { get; }

    public SavedTest[] Tests { get; }

    public SavedTest[] Spare { get; }

    public bool IsEmpty => Tests.Length + Spare.Length == 0;

    /// <summary>Refuses a machine whose tests are not the plan's: one that the plan does not know would run nowhere.</summary>
    public static void RequireSameSuite(IEnumerable<TestId> planned, IEnumerable<TestId> listed)
    {
        (TestId[] added, TestId[] gone) = ([.. listed.Except(planned)], [.. planned.Except(listed)]);
        string[] differences =
        [
            .. added.Length > 0 ? [$"it lacks {Wording.Some(added, 10)}"] : Array.Empty<string>(),
            .. gone.Length > 0 ? [$"this machine lacks {Wording.Some(gone, 10)}"] : Array.Empty<string>(),
        ];
        if (differences.Length > 0)
        {
            throw new RunnerException(
                $"the plan is for other tests: {string.Join(", and ", differences)}; check out the same revision everywhere, and plan again"
            );
        }
    }

    /// <summary>The work to do, once it is checked against this machine's tests and configuration.</summary>
    /// <param name="suite">What the runner listed. Not looked at if there is nothing to run.</param>
    /// <param name="configured">The lab in winnow.toml.</param>
    /// <param name="costs">What is known of runners' start-ups.</param>
    public Agenda ToAgenda(IReadOnlyList<ListedTest> suite, Lab configured, Dictionary<string, RunnerCost> costs)
    {
        Lab lab = Here(configured);
        if (IsEmpty)
        {
            return new Agenda(lab, [], null) { LeftOut = Plan.LeftOut };
        }

        RequireSameSuite(Plan.Suite, suite.Select(test => test.Id));
        RequireSafe(configured);
        SavedTest[] tests = [.. Tests, .. Spare];
        Dictionary<TestId, string?> groups = suite
            .DistinctBy(test => test.Id)
            .ToDictionary(test => test.Id, test => test.Group);
        Demand[] demands = Demand.Of(
            [.. tests.Select(test => test.Id)],
            lab,
            [.. tests.Where(test => test.Always).Select(test => test.Id)],
            _ => { }
        );
        Candidate[] candidates =
        [
            .. tests.Select(
                (test, rank) =>
                    Candidate.Settled(
                        test.Id,
                        groups[test.Id],
                        demands[rank],
                        rank,
                        Micros.From(test.Duration),
                        test.Guessed,
                        test.Chance,
                        Micros.From(RankedSuite.CostOf(groups[test.Id], costs).Startup)
                    )
            ),
        ];
        string[] names = [.. lab.Agents.Select(agent => agent.Name)];
        List<Batch> batches = Batcher.Form(candidates[..Tests.Length], names.Length, test =>
            Array.IndexOf(names, tests[test.Rank].Agent)
        );
        return new Agenda(
            lab,
            batches.ConvertAll(batch => batch with { Start = batch.Tests[0].Rank }),
            Plan.TimeLimit is { } seconds ? TimeSpan.FromSeconds(seconds) : null
        )
        {
            Spare = Batcher.Form(candidates[Tests.Length..], names.Length),
            LeftOut = Plan.LeftOut,
        };
    }

    /// <summary>The lab with this machine's agents.</summary>
    public Lab Here(Lab configured) => LabOf(configured).Only(Agents);

    /// <summary>Nothing stops another machine from using a resource at the same time, so the plan itself must.</summary>
    public void RequireSafe(Lab configured)
    {
        Lab lab = LabOf(configured);
        SavedTest[] tests = [.. Plan.Tests, .. Plan.Spare];
        Demand[] demands = Demand.Of([.. tests.Select(test => test.Id)], lab, [], _ => { });
        ILookup<Demand, SavedTest> testsOf = tests.Zip(demands).ToLookup(pair => pair.Second, pair => pair.First);
        foreach (IGrouping<Demand, SavedTest> kind in testsOf)
        {
            HashSet<string> suited = [.. kind.Key.Agents.Select(agent => lab.Agents[agent].Name)];
            if (kind.FirstOrDefault(test => !suited.Contains(test.Agent)) is { } misplaced)
            {
                throw new InputException(
                    $"the plan gives {Wording.Quote(misplaced.Id)} to {Wording.Quote(misplaced.Agent)}, which does not suit it",
                    "plan again with this winnow.toml"
                );
            }
        }

        foreach (List<Demand> group in Ties.Groups(demands.Distinct(), lab))
        {
            SavedTest[] spread = [.. group.SelectMany(demand => testsOf[demand]).DistinctBy(test => test.Agent)];
            if (spread.Length > 1 && !spread.All(test => _mine.Contains(test.Agent)))
            {
                throw new InputException(
                    $"the tests that {Ties.Cause(group, lab) ?? "stay together"} are planned on machines with no shared lock: {Wording.Quote(spread[0].Id)} on {spread[0].Agent}, {Wording.Quote(spread[1].Id)} on {spread[1].Agent}",
                    "plan again with --out, or if no one agent suits them all, use a PostgreSQL store and 'run --cycle ID --agent NAME'"
                );
            }
        }
    }

    /// <summary>The plan's agents, as the configuration describes them.</summary>
    private Lab LabOf(Lab configured)
    {
        Agent[] known = [.. configured.Agents, .. configured.Absent];
        return configured.Named && !Plan.Agents.Except(known.Select(agent => agent.Name)).Any()
            ? configured with
            {
                Agents = [.. Plan.Agents.Select(name => known.First(agent => agent.Name == name))],
                Absent = [.. known.Where(agent => !Plan.Agents.Contains(agent.Name))],
                NoSharedLock = false,
            }
            : configured with
            {
                Agents = [.. Plan.Agents.Select(name => new Agent(name))],
                Named = false,
                Absent = [],
                NoSharedLock = false,
            };
    }
}
