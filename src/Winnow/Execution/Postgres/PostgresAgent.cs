using Winnow.Execution.Queues;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Planning.Order;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>
/// One agent's side of a <see cref="PostgresQueue"/>: it enters the cycle, asks for batches, and leaves.
/// </summary>
internal sealed class PostgresAgent(ServerSession session, Lab here, Agent agent, RankedSuite? suite)
{
    // While there is nothing to take, the pause between calls grows from the first to the longest.
    private const double PauseGrowth = 1.5;
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(500);

    /// <summary>How many leases to wait for an earlier process of this name to be found dead.</summary>
    private const double LeasesToOutwait = 1.5;

    /// <summary>The lab in which a claimed batch's rules are looked up.</summary>
    private readonly Lab _alone = here with { Agents = [agent] };

    /// <summary>
    /// The budget runs from the first batch on, except while the database or another cycle keeps the agent waiting.
    /// </summary>
    private TimeBudget _budget = new(agent.Budget ?? session.Posted.Time, TimeSpan.Zero);
    private readonly HashSet<string> _waitsTold = [];
    private bool _entered;
    private PostgresClaim? _latestClaim;

    public async Task<IClaim?> ClaimAsync(CancellationToken stop)
    {
        _entered = _entered || await EnterAsync(stop);
        if (!_entered)
        {
            return null;
        }

        Spend(_latestClaim?.Duration ?? TimeSpan.Zero);
        if (_latestClaim is { WasLost: true })
        {
            // Until a heartbeat has renewed the lease, the next claim would be lost too.
            await session.Clock.PauseAsync(session.Heartbeat, stop);
        }

        if (await WaitForBatchAsync(stop) is not { } claim)
        {
            await session.Connection.CallAsync(Leave);
            return null;
        }

        _latestClaim = claim;
        return claim;
    }

    private async Task<bool> EnterAsync(CancellationToken stop)
    {
        long began = session.Clock.GetTimestamp();
        if (await session.Connection.CallAsync(TryEnter))
        {
            return true;
        }

        // An earlier process of this name may have died so lately that its lease still runs.
        string name = Wording.Quote(agent.Name);
        session.Note($"the cycle already has an agent {name}; waiting to see whether it has died");
        while (await session.Clock.PauseAsync(LongestPause, stop))
        {
            if (session.Clock.GetElapsedTime(began) > session.Timing.Lease * LeasesToOutwait)
            {
                throw new RunnerException(
                    $"another process is running as {name} in this cycle; give each its own --agent or --shard"
                );
            }

            if (await session.Connection.CallAsync(TryEnter))
            {
                return true;
            }
        }

        return false;
    }

    private async Task<PostgresClaim?> WaitForBatchAsync(CancellationToken stop)
    {
        TimeSpan pause = FirstPause;
        long? finishedSince = null;
        while (!stop.IsCancellationRequested)
        {
            Answer answer = await session.Connection.CallAsync(Ask);
            if (answer.Claim is { } claim)
            {
                return claim;
            }

            if (answer.Finished)
            {
                finishedSince ??= session.Clock.GetTimestamp();
                bool waitedEnough = session.Clock.GetElapsedTime(finishedSince.Value) > session.Timing.Patience;
                if (answer.Awaited.Length == 0 || waitedEnough)
                {
                    return null;
                }
            }

            ExplainWait(answer, pause);
            long pauseBegan = session.Clock.GetTimestamp();
            await session.Clock.PauseAsync(pause, stop);
            if (answer.HeldUpBy is null && _latestClaim is not null)
            {
                Spend(session.Clock.GetElapsedTime(pauseBegan));
            }

            pause = pause * PauseGrowth < LongestPause ? pause * PauseGrowth : LongestPause;
        }

        return null;
    }

    private void Spend(TimeSpan time) => _budget = _budget.After(time);

    private void ExplainWait(Answer answer, TimeSpan pause)
    {
        if (answer.Finished)
        {
            Tell(
                $"up to {Durations.Format(session.Timing.Patience)} for {Wording.Some(answer.Awaited)}, "
                    + "without which some tests cannot run; --wait sets the time"
            );
        }
        else if (answer.HeldUpBy is { } resource && pause == LongestPause)
        {
            Tell($"for {resource}");
        }

        void Tell(string reason)
        {
            if (_waitsTold.Add(reason))
            {
                session.Note($"{agent.Name} is waiting {reason}");
            }
        }
    }

    private bool TryEnter(PostgresDatabase database)
    {
        PostgresStatement enter = database["SELECT winnow.enter(?, ?, ?, ?, ?)"];
        enter.WithAll(session.Posted.Id, agent.Name, session.Id, Environment.MachineName, session.Timing.Lease);
        return enter.Scalar() is not null;
    }

    /// <summary>With a batch whose claim was never answered, the agent is left to be reaped like a dead one.</summary>
    private bool Leave(PostgresDatabase database)
    {
        const string Update = """
            UPDATE winnow.agent SET present = false, gone = true, wants = '{}', waiting = NULL
            WHERE cycle = ? AND name = ? AND session = ? AND batch IS NULL
            """;
        database[Update].WithAll(session.Posted.Id, agent.Name, session.Id).Run();
        return database.Changes > 0;
    }

    private Answer Ask(PostgresDatabase database)
    {
        const string Claim = """
            SELECT chosen, this_turn, its_tests, its_runner, is_ordered, is_forced, finished, awaited, held_up
            FROM winnow.claim(?, ?, ?, ?, ?)
            """;
        long sent = session.Clock.GetTimestamp();
        PostgresStatement row = database[Claim]
            .WithAll(session.Posted.Id, agent.Name, session.Id, session.Timing.Lease);
        row.With(_budget.Room?.TotalSeconds).Next();
        if (row.IsNull(0))
        {
            return new Answer(null, Finished: row.Long(6) == 1, Awaited: row.Texts(7), HeldUpBy: row.TextOrNull(8));
        }

        // A claim renews this agent alone, so it speaks for the process's lease only if no other agent is here.
        if (here.Agents.Count == 1)
        {
            session.Lease.Renew(sent);
        }

        Batch batch = ToBatch(
            row.Ids(2),
            group: row.TextOrNull(3),
            ordered: row.Long(4) == 1,
            always: row.Long(5) == 1
        );
        var key = new ClaimKey(session.Posted.Id, agent.Name, session.Id, Batch: row.Int(0), Turn: row.Int(1));
        return new Answer(new PostgresClaim(session, key, batch, _budget), false, [], null);
    }

    private Batch ToBatch(TestId[] tests, string? group, bool ordered, bool always)
    {
        var rules = new SharedRules(_alone, suite?.Order ?? UsualOrder.None);
        Rule[] shared = [.. tests.SelectMany(rules.Of).Distinct()];
        var demand = new Demand(tests[0], _alone, forced: always, shared);
        if (suite is not null)
        {
            return new Batch(suite.Describe(tests, demand)) { Risky = ordered };
        }

        IEnumerable<Candidate> candidates = tests.Select(
            (test, rank) =>
                new Candidate
                {
                    Id = test,
                    Group = group,
                    Demand = demand,
                    Rank = rank,
                }
        );
        return new Batch([.. candidates]) { Risky = ordered };
    }

    /// <param name="Claim">The batch to run, if there is one now.</param>
    /// <param name="Finished">Whether no agent that is here can do more.</param>
    /// <param name="Awaited">The agents that have not come, and that could.</param>
    /// <param name="HeldUpBy">In words, a resource that this agent waits for and another cycle has.</param>
    private sealed record Answer(PostgresClaim? Claim, bool Finished, string[] Awaited, string? HeldUpBy);
}
