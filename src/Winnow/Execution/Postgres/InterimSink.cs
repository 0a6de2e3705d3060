using Winnow.Model;

namespace Winnow.Execution.Postgres;

/// <summary>
/// For a shared cycle, whose many processes would queue up to write to the history: results wait beside the server's
/// queue, as <see cref="InterimResults"/>. A batch that ends quickly is only delivered whole.
/// </summary>
internal sealed class InterimSink : IResultSink
{
    /// <summary>A result is sent on the second tick after it arrives.</summary>
    private static readonly TimeSpan Interval = LiveRecorder.Interval / 2;

    private readonly StoreConnection _connection;
    private readonly Dictionary<ClaimKey, Unsent> _unsent = [];
    private readonly Ticker _sending;

    public InterimSink(StoreConnection connection, TimeProvider clock)
    {
        _connection = connection;
        _sending = new Ticker(Interval, clock, SendDueAsync);
    }

    public void Add(ClaimKey claim, TestResult result)
    {
        lock (_unsent)
        {
            _unsent.TryAdd(claim, new Unsent());
            _unsent[claim].Results.Add(result);
        }
    }

    /// <summary>The delivery outdates all that was sent, so nothing need be withdrawn.</summary>
    public void End(ClaimKey claim, IEnumerable<Attempt> withdrawn)
    {
        lock (_unsent)
        {
            _unsent.Remove(claim);
        }
    }

    public async Task FinishAsync() => await _sending.DisposeAsync();

    public ValueTask DisposeAsync() => _sending.DisposeAsync();

    private async Task SendDueAsync()
    {
        foreach ((ClaimKey claim, TestResult[] results) in Due())
        {
            try
            {
                await _connection.CallOnceAsync(database => InterimResults.Add(database, claim, results));
            }
            catch (InputException)
            {
                // They go with the next ones, or with the whole batch.
                return;
            }

            lock (_unsent)
            {
                _unsent.GetValueOrDefault(claim)?.Results.RemoveRange(0, results.Length);
            }
        }
    }

    private Dictionary<ClaimKey, TestResult[]> Due()
    {
        var due = new Dictionary<ClaimKey, TestResult[]>();
        lock (_unsent)
        {
            foreach ((ClaimKey claim, Unsent unsent) in _unsent)
            {
                if (unsent.HaveWaited)
                {
                    due[claim] = [.. unsent.Results];
                }

                unsent.HaveWaited = !unsent.HaveWaited && unsent.Results.Count > 0;
            }
        }

        return due;
    }

    private sealed class Unsent
    {
        /// <summary>Oldest first.</summary>
        public List<TestResult> Results { get; } = [];

        /// <summary>Whether some were there at the last tick, and were not sent then.</summary>
        public bool HaveWaited { get; set; }
    }
}
