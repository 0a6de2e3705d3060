using System.Diagnostics;
using Winnow.Model;
using Winnow.Runners;

namespace Winnow.Execution.Postgres;

/// <param name="Term">How long the server waits for a silent agent before it gives its work and locks to others.</param>
/// <param name="Patience">How long to wait for an agent that has not come, or for the server.</param>
internal sealed record CrewTiming(TimeSpan Term, TimeSpan Patience)
{
    public static CrewTiming Usual { get; } = new(TimeSpan.FromSeconds(30), TimeSpan.FromMinutes(1));
}

/// <summary>This process's agents in a cycle on the server. They stay until the cycle ends, in case another agent dies.</summary>
internal sealed class Crew(Link link, Board board, Spool spool, Lease lease, CrewTiming timing)
{
    private const int BeatsPerTerm = 10;

    public Link Link => link;

    public Board Board => board;

    public Spool Spool => spool;

    public Lease Lease => lease;

    public CrewTiming Timing => timing;

    /// <summary>Tells this process from an earlier one that had the same agents.</summary>
    public long Session { get; } = Random.Shared.NextInt64();

    /// <summary>A silent server is soon asked again, on a new connection, while the lease may still be saved.</summary>
    public TimeSpan ReplyLimit => TimeSpan.FromSeconds(Math.Max(5, timing.Term.TotalSeconds / 4));

    /// <summary>Works until the cycle ends, and gives the result of the tests that ran here.</summary>
    /// <param name="lab">The rules and resources, with the agents that are here.</param>
    /// <param name="runner">Runs tests.</param>
    /// <param name="options">How.</param>
    /// <param name="view">Hears of this process's tests.</param>
    /// <param name="interrupt">Makes the agents hand their work back and leave.</param>
    public async Task<RunResult> WorkAsync(
        Lab lab,
        IRunner runner,
        RunOptions options,
        CrewView view,
        CancellationToken interrupt
    )
    {
        using var failed = CancellationTokenSource.CreateLinkedTokenSource(interrupt);
        using var ended = new CancellationTokenSource();
        var problems = new System.Collections.Concurrent.ConcurrentQueue<RunnerException>();
        CrewMember[] members = [.. lab.Agents.Select(agent => new CrewMember(this, lab, agent, runner, options, view))];
        Task beating = OnOwnThread(() => Beat(ended.Token));
        Task[] working = Array.ConvertAll(members, member => OnOwnThread(() =>
            {
                bool sound = false;
                try
                {
                    member.Work(failed.Token);
                    sound = true;
                }
                catch (Exception error)
                    when (error is InputException or RunnerException or IOException or UnauthorizedAccessException)
                {
                    problems.Enqueue(RunnerException.From(error));
                }
                finally
                {
                    // The others would wait for ever for an agent whose lease this process goes on renewing.
                    (sound ? null : failed)?.Cancel();
                }
            }));
        await Task.WhenAll(working).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await ended.CancelAsync();
        await Task.WhenAll([beating, .. working]);

        return new RunResult(
            [.. members.SelectMany(member => member.Ran).DistinctBy(test => test.Id)],
            [.. problems.DistinctBy(problem => problem.Message)],
            interrupt.IsCancellationRequested,
            view.Elapsed
        );
    }

    /// <summary>Records the results, and gives the verdict on the whole cycle. Without the server, this process's own work is all that is known.</summary>
    public RunResult Close(RunResult own)
    {
        try
        {
            if (own.Problems.Count > 0)
            {
                return own;
            }

            Outcomes.Record(link, board.Id);
            return link.Call(database => Outcomes.Of(board, database, own.Interrupted)) with { Elapsed = own.Elapsed };
        }
        catch (InputException error)
        {
            return own with { Problems = [RunnerException.From(error)] };
        }
    }

    private static Task OnOwnThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void Beat(CancellationToken ended)
    {
        while (!ended.WaitHandle.WaitOne(timing.Term / BeatsPerTerm))
        {
            try
            {
                link.Once(
                    database =>
                    {
                        // After an outage every lease may have run out, and the others get time to come back.
                        long sent = Stopwatch.GetTimestamp();
                        lease.Renewed(
                            sent,
                            database["SELECT winnow.renew(?, ?, ?, ?)"]
                                .WithAll(board.Id, Session, timing.Term, link.Steady > timing.Term / 2)
                                .Scalar() == 1
                        );
                        return true;
                    },
                    ReplyLimit
                );
            }
            catch (InputException)
            {
                // The lease runs out by itself, and the agents report the fault if it lasts.
            }
        }
    }
}
