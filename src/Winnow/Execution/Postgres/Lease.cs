using System.Diagnostics;
using Winnow.Processes;

namespace Winnow.Execution.Postgres;

/// <summary>
/// A process's right to the batches and resources that it holds. The server takes them back a term after it last heard
/// from the process; the process gives resources up two thirds of a term after it last sent a call that was answered.
/// Each side uses its own clock, so machines need not agree on the time.
/// </summary>
internal sealed class Lease : IDisposable
{
    private readonly Lock _gate = new();
    private readonly Watchdog? _watchdog;
    private readonly Timer _timer;
    private CancellationTokenSource _lost = new();
    private long _renewed = Stopwatch.GetTimestamp();
    private int _holders;

    public Lease(TimeSpan term, Watchdog? watchdog) =>
        (Term, _watchdog, _timer) = (term, watchdog, new Timer(_ => Check()));

    public TimeSpan Term { get; }

    private TimeSpan Left => (Term * 2 / 3) - Stopwatch.GetElapsedTime(_renewed);

    /// <summary>The time that the watchdog leaves between SIGTERM and SIGKILL, so that both fall within the term.</summary>
    public static TimeSpan Grace(TimeSpan term) => term / 6;

    /// <summary>Notes the answer to a call that was sent at this timestamp.</summary>
    /// <param name="sent">When it was sent.</param>
    /// <param name="revoked">Whether the server had already taken the batches back.</param>
    public void Renewed(long sent, bool revoked)
    {
        lock (_gate)
        {
            Check(revoked);
            _renewed = Math.Max(_renewed, sent);
            Arm();
        }
    }

    /// <summary>Begins a batch, and gives the token that is cancelled if the right to it is lost.</summary>
    public CancellationToken Begin(bool holdsResources)
    {
        lock (_gate)
        {
            _lost = _lost.IsCancellationRequested ? new CancellationTokenSource() : _lost;
            _holders += holdsResources ? 1 : 0;
            Check();
            Arm();
            return _lost.Token;
        }
    }

    public void End(bool heldResources)
    {
        lock (_gate)
        {
            Check();
            _holders -= heldResources ? 1 : 0;
            Arm();
        }
    }

    /// <summary>Cancels the running batches if the time is up. The timer alone would be late after the process was suspended.</summary>
    public void Check(bool revoked = false)
    {
        lock (_gate)
        {
            if (revoked || (_holders > 0 && Left <= TimeSpan.Zero))
            {
                _lost.Cancel();
            }
        }
    }

    public void Dispose()
    {
        _timer.Dispose();
        _lost.Dispose();
    }

    private void Arm()
    {
        TimeSpan? left = _holders > 0 ? TimeSpan.FromMilliseconds(Math.Max(0, Left.TotalMilliseconds) + 20) : null;
        _timer.Change(left ?? Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        _watchdog?.Expect(left + (Term / 12));
    }
}
