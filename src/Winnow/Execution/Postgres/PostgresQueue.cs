using Winnow.Execution.Queues;
using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>
/// The queue of a cycle on a PostgreSQL server, whose resources all cycles there share. Agents poll the server, and a
/// heartbeat keeps their lease. They stay until the cycle ends, in case another agent dies.
/// </summary>
internal sealed class PostgresQueue : IWorkQueue
{
    /// <summary>A result is sent on the second of these after it arrives, unless its batch has ended by then.</summary>
    private static readonly TimeSpan InterimInterval = LiveRecorder.Interval / 2;

    private readonly ServerSession _session;
    private readonly LiveRecorder? _recorder;
    private readonly Dictionary<string, PostgresAgent> _agents;
    private readonly Ticker _heartbeat;
    private readonly Ticker _interim;

    /// <param name="session">The cycle and the server.</param>
    /// <param name="here">The lab with this process's agents.</param>
    /// <param name="recorder">
    /// Stores results as they arrive, where the cycle is this process's alone. In a shared cycle they are kept in the
    /// queue instead, because only one process at a time can write to the history.
    /// </param>
    public PostgresQueue(ServerSession session, Lab here, LiveRecorder? recorder)
    {
        _session = session;
        _recorder = recorder;
        _agents = here.Agents.ToDictionary(
            agent => agent.Name,
            agent => new PostgresAgent(session, here, agent, recorder)
        );
        _heartbeat = new Ticker(session.Heartbeat, session.Clock, RenewLeaseAsync);
        _interim = new Ticker(InterimInterval, session.Clock, SendInterimResultsAsync);
    }

    public Task<IClaim?> ClaimAsync(Agent agent, CancellationToken stop) => _agents[agent.Name].ClaimAsync(stop);

    public async Task<RunResult> VerdictAsync(RunResult own)
    {
        await StopTickersAsync();
        RunResult verdict = await _session.Connection.UseAsync(store =>
            DeliveredResults.Verdict(store.Server!, _session.Posted, own.Interrupted)
        );
        int ranHere = own.Ran.Count();
        if (verdict.Ran.Count() > ranHere)
        {
            _session.Note(OthersTookPart(ranHere));
        }

        return verdict with
        {
            Elapsed = own.Elapsed,
        };
    }

    public async Task CloseCycleAsync(RunResult verdict)
    {
        if (_recorder is not null)
        {
            await _recorder.CloseAsync(ending: null);
        }

        await _session.Connection.UseAsync(store => DeliveredResults.Record(store, _session.Posted));
    }

    public async ValueTask DisposeAsync()
    {
        await StopTickersAsync();
        if (_recorder is not null)
        {
            await _recorder.DisposeAsync();
        }
    }

    private static string OthersTookPart(int ranHere) =>
        ranHere > 0
            ? $"{Wording.Count(ranHere, "test")} ran here; the result below is that of the whole cycle"
            : "no test ran here, as other agents had taken them all; the result below is theirs. "
                + "To run the tests again, give a new --cycle";

    private async Task StopTickersAsync()
    {
        await _heartbeat.DisposeAsync();
        await _interim.DisposeAsync();
    }

    private async Task RenewLeaseAsync()
    {
        try
        {
            await _session.Connection.CallOnceAsync(Renew);
        }
        catch (InputException)
        {
            // The lease runs out by itself, and the agents report the fault if it lasts.
        }
    }

    /// <returns>Whether the server had already given the agents up for dead.</returns>
    private bool Renew(PostgresDatabase database)
    {
        // After an outage every lease may have run out, so the others get time to come back before any is reaped.
        TimeSpan term = _session.Timing.Lease;
        bool mayReap = _session.Connection.SinceOutage > term / 2;
        long sent = _session.Clock.GetTimestamp();
        Statement renew = database["SELECT winnow.renew(?, ?, ?, ?)"]
            .WithAll(_session.Posted.Id, _session.Id, term, mayReap);
        bool revoked = renew.Scalar() == 1;
        if (revoked)
        {
            _session.Lease.Revoke();
        }

        _session.Lease.Renew(sent);
        return revoked;
    }

    private async Task SendInterimResultsAsync()
    {
        foreach (PostgresAgent agent in _agents.Values)
        {
            if (agent.LatestClaim is { } claim)
            {
                await claim.SendInterimResultsAsync();
            }
        }
    }
}
