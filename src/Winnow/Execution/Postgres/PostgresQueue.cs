using Winnow.Execution.Queues;
using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>
/// The queue of a cycle on a PostgreSQL server, whose resources all cycles there share. Agents poll the server, and a
/// heartbeat keeps their lease. They stay until the cycle ends, in case another agent dies.
/// </summary>
internal sealed class PostgresQueue : IWorkQueue
{
    private readonly ServerSession _session;
    private readonly Dictionary<string, PostgresAgent> _agents;
    private readonly Ticker _heartbeat;

    /// <param name="session">The cycle and the server. Its sink is disposed with the queue.</param>
    /// <param name="here">The lab with this process's agents.</param>
    /// <param name="suite">The listed tests; null where none has a unit.</param>
    public PostgresQueue(ServerSession session, Lab here, RankedSuite? suite)
    {
        _session = session;
        _agents = here.Agents.ToDictionary(
            agent => agent.Name,
            agent => new PostgresAgent(session, here, agent, suite)
        );
        _heartbeat = new Ticker(session.Heartbeat, session.Clock, RenewLeaseAsync);
    }

    public Task<IClaim?> ClaimAsync(Agent agent, CancellationToken stop) => _agents[agent.Name].ClaimAsync(stop);

    public async Task<RunResult> VerdictAsync(RunResult own)
    {
        await _heartbeat.DisposeAsync();
        RunResult verdict = await _session.Connection.UseAsync(store =>
            DeliveredResults.Verdict(store.Server!, _session.Posted, own.Interrupted)
        );
        int ranHere = own.Ran.Count();
        if (verdict.Ran.Count() > ranHere)
        {
            _session.Note(OthersTookPart(ranHere));
        }

        // The server hears only of tests that ran, so why one has no result is known here alone.
        Dictionary<TestId, TestReport> missing = own
            .Tests.Where(test => test.Cause is not null)
            .ToDictionary(test => test.Id);
        return verdict with
        {
            Tests = [.. verdict.Tests.Select(test => test.Ran ? test : missing.GetValueOrDefault(test.Id, test))],
            Elapsed = own.Elapsed,
        };
    }

    public async Task CloseCycleAsync(RunResult verdict)
    {
        await _session.Sink.FinishAsync();
        await _session.Connection.UseAsync(store => DeliveredResults.RecordOwnAndAbandoned(store, _session.Posted));
    }

    public async ValueTask DisposeAsync()
    {
        await _heartbeat.DisposeAsync();
        await _session.Sink.DisposeAsync();
    }

    private static string OthersTookPart(int ranHere) =>
        ranHere > 0
            ? $"{Wording.Count(ranHere, "test")} ran here; the result below is that of the whole cycle"
            : "no test ran here, as other agents had taken them all; the result below is theirs. "
                + "To run the tests again, give a new --cycle";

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
}
