using Winnow.Cli.Output;
using Winnow.Execution;
using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Cli.Run;

/// <summary>One machine's fixed part of a plan, for machines that cannot hear each other.</summary>
internal static class ShardRun
{
    /// <summary><c>run --plan</c>.</summary>
    public static async Task<(Cycle, RunResult)> FollowAsync(Session session, Machine machine)
    {
        SavedPlan plan = machine.Plan!;
        if (plan.Tests.Length + plan.Spare.Length == 0)
        {
            throw new InputException("the plan runs no test on any agent", "raise its budget");
        }

        var portion = new Portion(plan, machine.Shard?.Take(plan.Agents) ?? [machine.Agent!]);
        string results = ClearResults(session, machine, portion.Agents[0]);
        IReadOnlyList<ListedTest> suite = portion.IsEmpty
            ? []
            : await session.ListAsync(portion.Here(session.Workspace.Config.Lab), plan.TimeLimit is not null);
        var cycle = Cycle.Begin(
            session.CycleName ?? $"{Shard.Build(Environment.GetEnvironmentVariable) ?? "plan"}-{plan.Fingerprint[..8]}",
            session.Commit
        );
        return await RunAsync(session, machine, portion, suite, cycle, results);
    }

    /// <summary><c>run --shard</c>: follows the plan that the store has for the cycle, after making it if there is none.</summary>
    public static async Task<(Cycle, RunResult)> DeriveAsync(Session session, Machine machine)
    {
        (Shard shard, HistoryStore store) = (machine.Shard!, session.Store);
        HistoryStore history = store.WholeCycles();
        PlanRequest request = await session.RequestAsync(history);
        request = request with { Lab = shard.Widen(request.Lab) with { NoSharedLock = true } };
        string[] agents = [.. request.Lab.Agents.Select(agent => agent.Name)];
        string results = ClearResults(session, machine, shard.Take(agents)[0]);
        request = request with
        {
            Suite = await session.ListAsync(request.Lab.Only(shard.Take(agents)), request.Budget?.Time is not null),
        };

        string? build = Shard.Build(Environment.GetEnvironmentVariable);
        var cycle = Cycle.Begin(
            session.CycleName ?? CycleName(build ?? session.Commit?[..12] ?? "shards", request),
            session.Commit
        );
        if (store.PlanOf(cycle.Name) is null)
        {
            SavedPlan made = SavedPlan.Of(Session.Plan(request, history));
            new Portion(made, shard.Take(agents)).RequireSafe(request.Lab);
            store.Write(writer => writer.AddPlan(cycle, made.ToStore(pinned: true), agents));
        }
        else if ((session.CycleName ?? build) is null)
        {
            Terminal.Error.Line(
                ($"With no --cycle this counts as part of {cycle.Name}, and follows its plan.", Tone.Faint)
            );
        }

        SavedPlan plan = SavedPlan.Kept(store, cycle.Name)!;
        if (!plan.Agents.SequenceEqual(agents))
        {
            throw new RunnerException(
                $"the shards disagree about the count: cycle {Wording.Quote(cycle.Name)} is planned for {Wording.Count(plan.Agents.Length, "agent")}, and this shard expects {agents.Length}; give all the same N, or start another --cycle"
            );
        }

        if (plan.Inputs?.Settings != Inputs.OfSettings(request))
        {
            Terminal.Warn(
                $"cycle {Wording.Quote(cycle.Name)} was planned with other options, changed files or winnow.toml; this shard follows that plan"
            );
        }

        Portion.RequireSameSuite(plan.Suite, request.Suite.Select(test => test.Id));
        return await RunAsync(session, machine, new Portion(plan, shard.Take(agents)), request.Suite, cycle, results);
    }

    /// <summary>A name that every shard of a build arrives at, and that another suite in the same build does not.</summary>
    private static string CycleName(string build, PlanRequest request) =>
        $"{build}-{new Digest().Add([Inputs.OfTests(request.Suite.Select(test => test.Id).Distinct()), Inputs.OfLab(request.Lab), $"{request.Budget}"]).Add(request.Lab.Agents.Count).ToString()[..8]}";

    /// <summary>Removes the file of an earlier try or build, which would otherwise vouch for this one if it died.</summary>
    private static string ClearResults(Session session, Machine machine, string agent)
    {
        string folder = session.Workspace.ResultsFolder;
        string path = machine.Results ?? Path.Join(folder, $"{Uri.EscapeDataString(agent)}.json");
        OutputFile.MakeFolder(
            machine.Results is null ? folder : Path.GetDirectoryName(Path.GetFullPath(path))!,
            ignoredByGit: machine.Results is null
        );
        if (ShardResults.IsOne(path))
        {
            File.Delete(path);
        }

        return path;
    }

    private static async Task<(Cycle, RunResult)> RunAsync(
        Session session,
        Machine machine,
        Portion portion,
        IReadOnlyList<ListedTest> suite,
        Cycle cycle,
        string results
    )
    {
        Agenda agenda = portion.ToAgenda(
            suite,
            session.Workspace.Config.Lab,
            session.Persist(session.Store.RunnerCosts)
        );
        string who = machine.Shard is { } shard ? $"shard {shard}" : machine.Agent!;
        Terminal.Error.Line(
            (
                portion.IsEmpty
                    ? $"Nothing is planned for {who}"
                    : $"Running {portion.Tests.Length:N0} of {Wording.Count(portion.Plan.Tests.Length, "planned test")} as {who}",
                Tone.Strong
            ),
            $" (cycle {cycle.Name}, plan {portion.Plan.Fingerprint})"
        );
        RunResult result = await session.CarryOutAsync(cycle, session.Open(cycle, portion.Plan.Changes), agenda, () =>
            portion.Plan
        );
        new ShardResults(results, cycle, portion.Agents, portion.Plan, result) { Shard = machine.Shard }.Save();
        Terminal.Error.Line(
            (
                $"Results are in {results}. Give all the shards' files to 'winnow record', which checks that every test ran somewhere.",
                Tone.Faint
            )
        );
        return (cycle, result);
    }
}
