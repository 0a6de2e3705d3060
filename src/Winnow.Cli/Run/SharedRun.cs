using Winnow.Cli.Output;
using Winnow.Execution;
using Winnow.Execution.Postgres;
using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Cli.Run;

/// <summary>One machine in a cycle that a PostgreSQL server coordinates.</summary>
internal static class SharedRun
{
    public static async Task<(Cycle, RunResult)> JoinAsync(Session session, Machine machine)
    {
        // A name from the build id would also join the legs of a matrix, of which each would run only part of the suite.
        var cycle = Cycle.Begin(
            session.CycleName
                ?? throw new InputException(
                    "agents find each other by their cycle",
                    "give them all the same --cycle ID, and another for each build and platform"
                ),
            session.Commit
        );
        PlanRequest request = await session.RequestAsync(session.Store);
        request = request with { Lab = machine.Shard?.Widen(request.Lab) ?? request.Lab };
        Lab here = Here(machine, request.Lab);
        request = request with { Suite = await session.ListAsync(here, request.Budget?.Time is not null) };

        Board board = Board.Share(session.Link!, cycle, () => Plan(request, cycle, session.Store));
        TestId[] listed = [.. request.Suite.Select(test => test.Id).Distinct()];
        if (board.Suite != Inputs.OfTests(listed))
        {
            (TestId[] planned, TestId[] leftOut) = session.Link!.Call(board.Tests);
            Portion.RequireSameSuite(planned.Concat(leftOut), listed);
        }

        if (
            board.Lab != Inputs.OfLab(request.Lab)
            || (machine.Shard is not null && board.Agents.Length != request.Lab.Agents.Count)
        )
        {
            throw new RunnerException(
                $"cycle {Wording.Quote(cycle.Name)} was planned with other agents, resources or rules; give every machine the same winnow.toml and options, or start another --cycle"
            );
        }

        if (board.Cycle.Commit is { } commit && session.Commit is { } own && commit != own)
        {
            throw new RunnerException(
                $"cycle {Wording.Quote(cycle.Name)} is of commit {commit}, and this machine is at {own}; check that one out, or start another --cycle"
            );
        }

        Terminal.Error.Line(
            (
                $"Joining cycle {cycle.Name} as {string.Join(", ", here.Agents.Select(agent => agent.Name))}: {Wording.Count(board.Planned, "test")} planned on {Wording.Count(board.Agents.Length, "agent")}",
                Tone.Strong
            )
        );
        RunResult result = await session.WorkAsync(
            board,
            here,
            board.Planned * here.Agents.Count / board.Agents.Length
        );
        return (board.Cycle, result);
    }

    /// <summary>Interchangeable agents may go by any name, such as their hosts'.</summary>
    private static Lab Here(Machine machine, Lab lab) =>
        machine.Shard is { } shard ? lab.Only(shard.Take([.. lab.Agents.Select(agent => agent.Name)]))
        : !lab.Named ? lab with { Agents = [new Agent(machine.Agent!)] }
        : lab.Absent.Any(agent => agent.Name == machine.Agent)
            ? throw new InputException(
                $"the agent {Wording.Quote(machine.Agent)} is unavailable",
                "make it available, or do not start it"
            )
        : lab.Only([machine.Agent!]);

    private static (Agenda, Action<HistoryWriter>) Plan(PlanRequest request, Cycle cycle, HistoryStore store)
    {
        Plan plan = Session.Plan(request, store);
        void Open(HistoryWriter writer)
        {
            writer.BeginRun(cycle);
            writer.AddChanges(cycle, request.Changes);
            writer.AddPlan(cycle, SavedPlan.Of(plan).ToStore(pinned: false), []);
            writer.DropOldPlans();
        }

        return (Agenda.Of(plan), Open);
    }
}
