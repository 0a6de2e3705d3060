using System.Diagnostics;
using NpgsqlTypes;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>One agent's loop: claim a batch, run it, deliver its results.</summary>
internal sealed class CrewMember(Crew crew, Lab lab, Agent agent, IRunner runner, RunOptions options, CrewView view)
{
    private const int ShortestPause = 10;
    private const int LongestPause = 500;

    private readonly Lab _alone = lab with { Agents = [agent with { Budget = null }] };
    private readonly TimeSpan? _budget = agent.Budget ?? crew.Board.Time;

    /// <summary>The budget runs from the first test on, except while the database or another cycle keeps the agent waiting.</summary>
    private readonly Stopwatch _spent = new();

    /// <summary>The tests that it has run.</summary>
    public List<TestReport> Ran { get; } = [];

    public void Work(CancellationToken stop)
    {
        if (!Enter(stop))
        {
            return;
        }

        long? awaitedSince = null;
        var told = new HashSet<string>();
        for (int pause = ShortestPause; !stop.IsCancellationRequested; )
        {
            _spent.Stop();
            Answer answer = crew.Link.Call(Ask, crew.ReplyLimit);
            if (answer.Claim is { } claim)
            {
                _spent.Start();
                Delivery delivery = Run(claim, stop);
                _spent.Stop();
                crew.Spool.Deliver(delivery, crew.ReplyLimit);
                (pause, awaitedSince) = (ShortestPause, null);
                continue;
            }

            if (
                answer.Finished
                && (
                    answer.Awaited.Length == 0
                    || Stopwatch.GetElapsedTime(awaitedSince ??= Stopwatch.GetTimestamp()) > crew.Timing.Patience
                )
            )
            {
                break;
            }

            string? reason =
                answer.Finished
                    ? $"up to {Durations.Format(crew.Timing.Patience)} for {Wording.Some(answer.Awaited)}, without which some tests cannot run; --wait sets the time"
                : answer.HeldUp is { } resource && pause == LongestPause ? $"for {resource}"
                : null;
            if (reason is not null && told.Add(reason))
            {
                view.Note($"{agent.Name} is waiting {reason}");
            }

            if (answer.HeldUp is null && _spent.ElapsedTicks > 0)
            {
                _spent.Start();
            }

            view.Show(agent.Name, []);
            stop.WaitHandle.WaitOne(pause);
            pause = Math.Min(LongestPause, pause * 3 / 2);
        }

        // With a batch whose claim was never answered, it is left to be reaped like a dead agent.
        crew.Link.Call(
            database =>
                database[
                    "UPDATE winnow.agent SET present = false, gone = true, wants = '{}', waiting = NULL WHERE cycle = ? AND name = ? AND session = ? AND batch IS NULL"
                ]
                    .With(crew.Board.Id)
                    .With(agent.Name)
                    .With(crew.Session)
                    .Next(),
            crew.ReplyLimit
        );
    }

    /// <summary>An earlier process of this name may have died so lately that its lease still runs.</summary>
    private bool Enter(CancellationToken stop)
    {
        long began = Stopwatch.GetTimestamp();
        long? Seat(PostgresDatabase database) =>
            database["SELECT winnow.enter(?, ?, ?, ?, ?)"]
                .WithAll(crew.Board.Id, agent.Name, crew.Session, Environment.MachineName, crew.Timing.Term)
                .Scalar();
        for (bool told = false; crew.Link.Call(Seat, crew.ReplyLimit) is null; told = true)
        {
            if (!told)
            {
                view.Note(
                    $"the cycle already has an agent {Wording.Quote(agent.Name)}; waiting to see whether it has died"
                );
            }

            if (stop.WaitHandle.WaitOne(LongestPause))
            {
                return false;
            }

            if (Stopwatch.GetElapsedTime(began) > crew.Timing.Term * 1.5)
            {
                throw new RunnerException(
                    $"another process is running as {Wording.Quote(agent.Name)} in this cycle; give each its own --agent or --shard"
                );
            }
        }

        return true;
    }

    private Answer Ask(PostgresDatabase database)
    {
        long sent = Stopwatch.GetTimestamp();
        object room = Agenda.Room(_budget, _spent.Elapsed)?.TotalSeconds ?? (object)NpgsqlDbType.Double;
        return database["SELECT * FROM winnow.claim(?, ?, ?, ?, ?)"]
            .WithAll(crew.Board.Id, agent.Name, crew.Session, crew.Timing.Term, room)
            .Rows(row =>
            {
                if (row.IsNull(0))
                {
                    return new Answer(null, row.Long(6) == 1, row.Texts(7), row.TextOrNull(8));
                }

                // A claim renews this agent alone, so it speaks for the process's lease only if no other agent is here.
                string[] tests = row.Texts(2);
                Demand demand = Demand.Of([tests[0]], _alone, row.Long(5) == 1 ? [tests[0]] : [], _ => { })[0];
                var batch = new Batch([
                    .. tests.Select((test, rank) => Candidate.Settled(test, row.TextOrNull(3), demand, rank)),
                ])
                {
                    Risky = row.Long(4) == 1,
                };
                crew.Lease.Renewed(lab.Agents.Count == 1 ? sent : 0, revoked: false);
                return new Answer(
                    new Claim(row.Int(0), row.Int(1), batch, crew.Lease.Begin(demand.Resources.Length > 0)),
                    false,
                    [],
                    null
                );
            })[0];
    }

    private Delivery Run(Claim claim, CancellationToken stop)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stop, claim.Lost);
        bool StillHeld()
        {
            crew.Lease.Check();
            return !claim.Lost.IsCancellationRequested;
        }

        List<Batch> batches = claim.Batch.Tests[0].Group is null
            ? [.. claim.Batch.Tests.Select(test => new Batch([test]))]
            : [claim.Batch];
        var agenda = new Agenda(_alone, batches, _budget - _spent.Elapsed);
        RunResult result = new Executor(runner, agenda, options, null, view.For(agent.Name, StillHeld))
            .RunAsync(ended.Token)
            .GetAwaiter()
            .GetResult();
        crew.Lease.End(claim.Batch.Demand.Resources.Length > 0);
        if (claim.Lost.IsCancellationRequested)
        {
            // A test that was stopped from outside may look as if it had failed.
            view.Note(
                $"{agent.Name} lost touch with the database for too long, and has stopped {Wording.Some([.. agenda.Planned])} and handed the work back"
            );
            result = new RunResult(
                [.. agenda.Planned.Select(test => new TestReport(test, TestStatus.Stopped, []))],
                [],
                false,
                result.Elapsed
            );
            stop.WaitHandle.WaitOne(crew.Timing.Term / 10);
        }

        Ran.AddRange(result.Ran);
        return new Delivery(
            crew.Board.Id,
            agent.Name,
            crew.Session,
            claim.Id,
            claim.Turn,
            result,
            options.FailFast && result.With(TestStatus.Failed).Count > 0
        );
    }

    private sealed record Answer(Claim? Claim, bool Finished, string[] Awaited, string? HeldUp);

    private sealed record Claim(int Id, int Turn, Batch Batch, CancellationToken Lost);
}
