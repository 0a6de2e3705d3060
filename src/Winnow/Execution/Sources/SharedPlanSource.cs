using Winnow.Execution.Postgres;
using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Sources;

/// <summary>
/// <c>run --agent</c> or <c>--shard</c> on PostgreSQL: the first machine to arrive makes the plan and posts it on the
/// server, and the others check that they can follow it.
/// </summary>
internal sealed class SharedPlanSource(RunContext context) : IPlanSource
{
    private readonly Machine _machine = context.Request.Machine;

    public async Task<Work> PrepareAsync()
    {
        // A name from the build id would also join the legs of a matrix, each of which would run only part of the
        // suite.
        if (context.Request.Cycle is not { } name)
        {
            throw new InputException(
                "agents find each other by their cycle",
                "give them all the same --cycle ID, and another for each build and platform"
            );
        }

        PlanRequest request = context.Request.Planning with { FailFast = context.Request.Options.FailFast };
        request = request with { Lab = _machine.Shard?.Widen(request.Lab) ?? request.Lab };
        Lab here = AgentsHere(request.Lab);
        Cycle cycle = context.NewCycle(name);
        request = request with { Suite = await context.ListAsync(here, request.Budget?.Time) };
        PostedCycle posted = await CyclePoster.JoinAsync(context.Store, cycle, history =>
            context.Plan(request, history)
        );
        await RequireSameSuiteAsync(posted, request.Suite);
        RequireSameSetUp(posted, request.Lab);

        string headline =
            $"Joining cycle {name} as {string.Join(", ", here.AgentNames)}: "
            + $"{Wording.Count(posted.PlannedCount, "test")} planned on {Wording.Count(posted.Agents.Length, "agent")}";
        context.Observer.Starting(headline, "", posted.PlannedCount * here.Agents.Count / posted.Agents.Length);
        return new SharedWork(posted, here, await context.Store.UseAsync(history => RankedSuite.Of(request, history)));
    }

    private Lab AgentsHere(Lab lab)
    {
        if (_machine.Shard is { } shard)
        {
            return lab.Only(shard.Take(lab.AgentNames));
        }

        // Interchangeable agents may go by any name, such as their hosts'.
        string name = _machine.Agent!;
        if (!lab.Named)
        {
            return lab with { Agents = [new Agent(name)] };
        }

        if (lab.Absent.Any(agent => agent.Name == name))
        {
            throw new InputException(
                $"the agent {Wording.Quote(name)} is unavailable",
                "make it available, or do not start it"
            );
        }

        return lab.Only([name]);
    }

    /// <summary>The planned tests are fetched only to name a difference.</summary>
    private async Task RequireSameSuiteAsync(PostedCycle posted, IReadOnlyList<ListedTest> suite)
    {
        TestId[] listed = [.. suite.Select(test => test.Id).Distinct()];
        if (posted.SuiteDigest != PlanInputs.OfTests(listed))
        {
            PostedSuite planned = await context.Store.UseAsync(store => posted.ReadSuite(store.Server!));
            ShardPart.RequireSameSuite(planned.All, listed);
        }
    }

    private void RequireSameSetUp(PostedCycle posted, Lab lab)
    {
        string name = Wording.Quote(posted.Cycle.Name);
        bool otherCount = _machine.Shard is not null && posted.Agents.Length != lab.Agents.Count;
        if (otherCount || posted.LabDigest != PlanInputs.OfLab(lab))
        {
            throw new RunnerException(
                $"cycle {name} was planned with other agents, resources or rules; "
                    + "give every machine the same winnow.toml and options, or start another --cycle"
            );
        }

        if (posted.Cycle.Commit is { } planned && context.Commit is { } own && planned != own)
        {
            throw new RunnerException(
                $"cycle {name} is of commit {planned}, and this machine is at {own}; "
                    + "check that one out, or start another --cycle"
            );
        }
    }
}
