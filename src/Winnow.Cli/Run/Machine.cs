using System.CommandLine;
using Winnow.Cli.Commands;
using Winnow.Cli.Output;
using Winnow.Execution.Postgres;
using Winnow.Execution.Shards;
using Winnow.History.Postgres;
using Winnow.Planning;

namespace Winnow.Cli.Run;

/// <summary>This machine's place among several, as the options give it.</summary>
internal sealed record Machine(Shard? Shard, string? Agent, SavedPlan? Plan, string? Results, CrewTiming Timing)
{
    private static readonly Option<string> ShardOption = CommonOptions.Text(
        "--shard",
        "I/N|auto",
        "Be machine I of N, counting from 1; auto reads both from the CI engine's variables"
    );
    private static readonly Option<string> AgentOption = CommonOptions.Text(
        "--agent",
        "NAME",
        "Be this agent of --plan, or of a --cycle on PostgreSQL"
    );
    private static readonly Option<string> PlanOption = CommonOptions.Text(
        "--plan",
        "FILE",
        "Follow a plan saved by 'plan --out'"
    );
    private static readonly Option<string> ResultsOption = CommonOptions.Text(
        "--results",
        "FILE",
        $"Where a shard leaves its results for 'record' [default: in {ShardResults.DefaultFolder}/]"
    );
    private static readonly Option<string> LeaseOption = CommonOptions.Text(
        "--lease",
        "TIME",
        "On PostgreSQL: how long an agent may be silent before it counts as dead [default: 30s]"
    );
    private static readonly Option<string> WaitOption = CommonOptions.Text(
        "--wait",
        "TIME",
        "On PostgreSQL: how long to wait for the database, or for an agent that has not come [default: 1m]"
    );

    public static Option[] Options => [ShardOption, AgentOption, PlanOption, ResultsOption, LeaseOption, WaitOption];

    public bool IsOneOfMany => Shard is not null || Agent is not null;

    public static Machine Read(ParseResult parsed, Workspace workspace, bool rest)
    {
        (string? shard, string? agent, string? plan) = (
            parsed.GetValue(ShardOption),
            parsed.GetValue(AgentOption),
            parsed.GetValue(PlanOption)
        );
        var timing = new CrewTiming(
            parsed.Duration(LeaseOption) ?? CrewTiming.Usual.Term,
            parsed.Duration(WaitOption) ?? CrewTiming.Usual.Patience
        );
        bool server = PostgresUrl.Names(workspace.StorePath);
        (string Cause, string Remedy)? fault =
            shard is not null && agent is not null ? ("--shard and --agent both say which machine this is", "give one")
            : plan is not null && (shard ?? agent) is null
                ? ("--plan needs to know which part to run", "add --agent NAME or --shard I/N")
            : plan is not null && PlanningOptions.FirstGiven(parsed) is { } option
                ? ($"{option} cannot change a saved plan", "give it to 'winnow plan'")
            : plan is null && agent is not null && !server
                ? (
                    "--agent needs a plan that all the agents follow",
                    "add --plan FILE, or use a PostgreSQL store and --cycle ID"
                )
            : rest && (shard ?? agent) is not null ? ("--rest runs on one machine", "leave out --shard and --agent")
            : parsed.GetValue(ResultsOption) is not null && plan is null && (shard is null || server)
                ? ("--results is for a shard that shares no server", "leave it out")
            : timing.Term.TotalSeconds is < 1 or > 86_400
                ? ("--lease must be from 1s to 1d", "choose a time longer than the outages that tests should survive")
            : null;
        return fault is (string cause, string remedy)
            ? throw new InputException(cause, remedy)
            : new Machine(
                shard is null ? null : Shard.Parse(shard, Environment.GetEnvironmentVariable),
                agent,
                plan is null ? null : SavedPlan.Read(plan, Terminal.Warn),
                parsed.GetValue(ResultsOption),
                timing
            );
    }
}
