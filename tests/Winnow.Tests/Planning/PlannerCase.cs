using CsCheck;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Tests.Planning;

/// <summary>
/// A random input for the planner. A test's id says what it needs: p a tag, m and n resources, ! to run always, f to
/// follow the s tests, and t to stay with the other t tests.
/// </summary>
internal sealed record PlannerCase(Lab Lab, ListedTest[] Suite, Attempt[] Past, Budget? Budget)
{
    private static readonly Place Here = new("winnow.toml", 1);

    private static readonly Rule[] Rules =
    [
        new Rule(new Wildcard("*p*"), Here) { Needs = ["paint"] },
        new Rule(new Wildcard("*m*"), Here) { Uses = ["m"] },
        new Rule(new Wildcard("*n*"), Here) { Uses = ["n"] },
        new Rule(new Wildcard("*!*"), Here) { Always = true },
        new Rule(new Wildcard("*f"), Here) { After = [new Wildcard("*s")] },
        new Rule(new Wildcard("*t*"), Here) { Together = true },
    ];

    public static Gen<PlannerCase> Any { get; } = Generator();

    public Agent AgentOf(PlannedTest test) => Lab.Agents.Single(agent => agent.Name == test.Agent);

    private static Gen<PlannerCase> Generator()
    {
        Gen<string> needs = Gen.OneOf("", "", "p", "m", "pm", "n", "mn", "!", "s", "f", "t", "tp");
        Gen<int> seconds = Gen.Int[0, 30];
        Gen<Outcome> outcome = Gen.Int[0, 5].Select(draw => draw == 0 ? Outcome.Failed : Outcome.Passed);
        Gen<string?> group = Gen.OneOf<string?>(null, "g", "h");
        Gen<DrawnTest> test = Gen.Select(needs, seconds, outcome, group, (n, s, o, g) => new DrawnTest(n, s, o, g));

        Gen<int?> ownBudget = Gen.OneOf<int?>(null, null, null, 20);
        Gen<DrawnAgent> agent = Gen.Select(Gen.Bool, ownBudget, (paints, limit) => new DrawnAgent(paints, limit));

        Gen<int> capacity = Gen.Int[1, 3];
        Gen<string?> budget = Gen.OneOf<string?>(null, "10s", "45s", "3m", "30%");
        return Gen.Select(test.Array[1, 40], agent.Array[0, 4], capacity, budget, Assemble);
    }

    private static PlannerCase Assemble(DrawnTest[] tests, DrawnAgent[] agents, int capacity, string? budgetText)
    {
        var suite = new List<ListedTest>();
        var past = new List<Attempt>();
        foreach ((int index, DrawnTest test) in tests.Index())
        {
            var id = new TestId($"{index}{test.Needs}");
            suite.Add(new ListedTest(id, test.Group));
            if (test.Seconds > 0)
            {
                past.Add(new Attempt(id, test.Outcome, test.Seconds));
            }
        }

        Budget? budget = budgetText is null ? null : Budget.Parse(budgetText);
        return new PlannerCase(MakeLab(agents, capacity), [.. suite], [.. past], budget);
    }

    private static Lab MakeLab(DrawnAgent[] drawn, int capacity)
    {
        // The last agent can run any test.
        DrawnAgent[] all = [.. drawn, new DrawnAgent(Paints: true, BudgetSeconds: null)];
        Agent[] agents = [.. all.Select(MakeAgent)];
        Resource[] resources = [new Resource("m"), new Resource("n", capacity)];
        bool agentsDiffer = drawn.Any(agent => !agent.Paints || agent.BudgetSeconds is not null);
        return new Lab(agents, resources, Rules) { Named = capacity > 1 || agentsDiffer };
    }

    private static Agent MakeAgent(DrawnAgent drawn, int index)
    {
        string[] tags = drawn.Paints ? ["paint"] : [];
        TimeSpan? budget = drawn.BudgetSeconds is { } seconds ? TimeSpan.FromSeconds(seconds) : null;
        return new Agent($"a{index}") { Tags = tags, Budget = budget };
    }

    /// <summary>A duration of 0 stands for a new test.</summary>
    private sealed record DrawnTest(string Needs, int Seconds, Outcome Outcome, string? Group);

    private sealed record DrawnAgent(bool Paints, int? BudgetSeconds);
}
