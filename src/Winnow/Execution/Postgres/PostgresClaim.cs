using Winnow.Execution.Queues;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>A batch that an agent has taken from the server, under its process's lease.</summary>
internal sealed class PostgresClaim : IClaim
{
    private readonly ServerSession _session;
    private readonly ClaimKey _key;
    private readonly Action<TimeSpan> _spend;
    private readonly LiveRecorder? _recorder;
    private readonly LeaseHold _hold;
    private readonly long _began;

    /// <summary>The results that the server has not been sent yet, oldest first.</summary>
    private readonly List<TestResult> _unsent = [];

    /// <summary>Whether some of those were there at the last look, so that all go with the next.</summary>
    private bool _due;
    private bool _triedInterim;
    private bool _completed;
    private volatile bool _halted;

    /// <param name="session">The cycle and the server.</param>
    /// <param name="key">Which claim it is.</param>
    /// <param name="batch">The tests.</param>
    /// <param name="budget">The agent's time now.</param>
    /// <param name="spend">Takes the batch's time out of the agent's.</param>
    /// <param name="recorder">Stores results as they arrive. Without one they go to the server's queue.</param>
    public PostgresClaim(
        ServerSession session,
        ClaimKey key,
        Batch batch,
        TimeBudget budget,
        Action<TimeSpan> spend,
        LiveRecorder? recorder
    )
    {
        _session = session;
        _key = key;
        _spend = spend;
        _recorder = recorder;
        _hold = session.Lease.Hold(withResources: batch.Demand.Resources.Length > 0);
        _began = session.Clock.GetTimestamp();
        Batch = batch;
        Budget = budget;
    }

    public Batch Batch { get; }

    public TimeBudget Budget { get; }

    public bool IsHeld => _session.Lease.Covers(_hold);

    /// <summary>Whether it was no longer held when it was completed.</summary>
    public bool WasLost { get; private set; }

    /// <summary>Other agents learn of a halt when they next ask for a batch.</summary>
    public bool IsHalted => _halted;

    public void Halt() => _halted = true;

    public void Store(TestResult result)
    {
        if (_recorder is not null)
        {
            _recorder.Add(result);
            return;
        }

        lock (_unsent)
        {
            _unsent.Add(result);
        }
    }

    /// <summary>
    /// Sends the results so far, once one has waited since the last call. A quick batch is thus sent only whole.
    /// </summary>
    public async Task SendInterimResultsAsync()
    {
        TestResult[] results;
        lock (_unsent)
        {
            if (_completed || !_due)
            {
                _due = _unsent.Count > 0;
                return;
            }

            results = [.. _unsent];
            _triedInterim = true;
        }

        try
        {
            await _session.Connection.CallOnceAsync(database => InterimResults.Send(database, _key, results));
        }
        catch (InputException)
        {
            // They go with the next ones, or with the whole batch.
            return;
        }

        lock (_unsent)
        {
            _unsent.RemoveRange(0, results.Length);
            _due = _unsent.Count > 0;
        }
    }

    public async Task<RunResult> CompleteAsync(RunResult result)
    {
        bool mayHaveInterim;
        lock (_unsent)
        {
            _completed = true;
            mayHaveInterim = _triedInterim || _key.Turn > 1;
        }

        _spend(_session.Clock.GetElapsedTime(_began));
        WasLost = !_session.Lease.Release(_hold);
        RunResult counted = WasLost ? HandBack(result) : result;
        var delivery = new Delivery(_key, counted, Halt: _halted && !WasLost) { MayHaveInterim = mayHaveInterim };
        await _session.Spool.DeliverAsync(delivery);
        return counted;
    }

    /// <summary>A test that was stopped from outside may look as if it had failed, so none counts.</summary>
    private RunResult HandBack(RunResult result)
    {
        TestId[] tests = Array.ConvertAll(Batch.Tests, test => test.Id);
        _session.Note(
            $"{_key.Agent} lost touch with the database for too long, "
                + $"and has stopped {Wording.Some(tests)} and handed the work back"
        );
        TestReport[] stopped = Array.ConvertAll(tests, test => TestReport.Unrun(test, TestStatus.Stopped));
        return new RunResult(stopped, [], Interrupted: false, result.Elapsed);
    }
}
