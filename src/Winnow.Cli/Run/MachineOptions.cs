using System.CommandLine;
using Winnow.Cli.Commands;
using Winnow.Cli.Output;
using Winnow.Execution;
using Winnow.Execution.Shards;
using Winnow.Planning;

namespace Winnow.Cli.Run;

/// <summary>The options that give this machine's place among several.</summary>
internal static class MachineOptions
{
    private static readonly TimeSpan ShortestLease = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestLease = TimeSpan.FromDays(1);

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

    public static Option[] All => [ShardOption, AgentOption, PlanOption, ResultsOption, LeaseOption, WaitOption];

    /// <param name="parsed">The command line.</param>
    /// <param name="onServer">Whether the store is on PostgreSQL.</param>
    /// <param name="rest">Whether the run completes an earlier one.</param>
    public static Machine Read(ParseResult parsed, bool onServer, bool rest)
    {
        RequireConsistent(parsed, onServer, rest);
        return new Machine(
            parsed.GetValue(ShardOption) is { } shard ? Shard.Parse(shard, Environment.GetEnvironmentVariable) : null,
            parsed.GetValue(AgentOption),
            parsed.GetValue(PlanOption) is { } plan ? SavedPlan.Read(plan, Terminal.Warn) : null,
            parsed.GetValue(ResultsOption)
        );
    }

    public static ServerTiming ReadTiming(ParseResult parsed)
    {
        TimeSpan lease = parsed.Duration(LeaseOption) ?? ServerTiming.Usual.Lease;
        if (lease < ShortestLease || lease > LongestLease)
        {
            throw new InputException(
                "--lease must be from 1s to 1d",
                "choose a time longer than the outages that tests should survive"
            );
        }

        return new ServerTiming(lease, parsed.Duration(WaitOption) ?? ServerTiming.Usual.Patience);
    }

    private static void RequireConsistent(ParseResult parsed, bool onServer, bool rest)
    {
        bool shard = parsed.GetValue(ShardOption) is not null;
        bool agent = parsed.GetValue(AgentOption) is not null;
        bool plan = parsed.GetValue(PlanOption) is not null;
        if (shard && agent)
        {
            throw new InputException("--shard and --agent both say which machine this is", "give one");
        }

        if (plan && !shard && !agent)
        {
            throw new InputException("--plan needs to know which part to run", "add --agent NAME or --shard I/N");
        }

        if (plan && PlanningOptions.FirstGiven(parsed) is { } option)
        {
            throw new InputException($"{option} cannot change a saved plan", "give it to 'winnow plan'");
        }

        if (agent && !plan && !onServer)
        {
            throw new InputException(
                "--agent needs a plan that all the agents follow",
                "add --plan FILE, or use a PostgreSQL store and --cycle ID"
            );
        }

        if (rest && (shard || agent))
        {
            throw new InputException("--rest runs on one machine", "leave out --shard and --agent");
        }

        bool leavesFile = plan || (shard && !onServer);
        if (parsed.GetValue(ResultsOption) is not null && !leavesFile)
        {
            throw new InputException("--results is for a shard that shares no server", "leave it out");
        }
    }
}
