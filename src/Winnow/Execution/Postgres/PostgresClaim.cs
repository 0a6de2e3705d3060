using Winnow.Execution.Queues;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>A batch that an agent has taken from the server, under its process's lease.</summary>
/// <param name="session">The cycle and the server.</param>
/// <param name="key">Which claim it is.</param>
/// <param name="batch">The tests.</param>
/// <param name="budget">The agent's time now.</param>
internal sealed class PostgresClaim(ServerSession session, ClaimKey key, Batch batch, TimeBudget budget) : IClaim
{
    private readonly LeaseHold _hold = session.Lease.Hold(withResources: batch.Demand.Resources.Length > 0);
    private readonly long _began = session.Clock.GetTimestamp();
    private volatile bool _halted;

    public Batch Batch => batch;

    public TimeBudget Budget => budget;

    /// <summary>How long the batch ran, once it is settled.</summary>
    public TimeSpan Duration { get; private set; }

    public bool IsHeld => session.Lease.Covers(_hold);

    /// <summary>Whether it was no longer held when it was settled.</summary>
    public bool WasLost { get; private set; }

    /// <summary>Other agents learn of a halt when they next ask for a batch.</summary>
    public bool IsHalted => _halted;

    public void Halt() => _halted = true;

    public void Store(TestResult result) => session.Sink.Add(key, result);

    public RunResult Settle(RunResult result)
    {
        Duration = session.Clock.GetElapsedTime(_began);
        WasLost = !session.Lease.Release(_hold);
        session.Sink.End(key, withdrawn: WasLost ? result.Attempts : []);
        return WasLost ? HandBack(result) : result;
    }

    public Task CompleteAsync(RunResult settled) =>
        session.Spool.DeliverAsync(new Delivery(key, settled, Halt: _halted && !WasLost));

    /// <summary>A test that was stopped from outside may look as if it had failed, so none counts.</summary>
    private RunResult HandBack(RunResult result)
    {
        TestId[] tests = Array.ConvertAll(batch.Tests, test => test.Id);
        session.Note(
            $"{key.Agent} lost touch with the database for too long, "
                + $"and has stopped {Wording.Some(tests)} and handed the work back"
        );
        TestReport[] stopped = Array.ConvertAll(tests, test => TestReport.Unrun(test, TestStatus.Stopped));
        return new RunResult(stopped, [], Interrupted: false, result.Elapsed);
    }
}
