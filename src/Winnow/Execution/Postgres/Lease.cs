namespace Winnow.Execution.Postgres;

/// <summary>One batch's share in a <see cref="Lease"/>.</summary>
/// <param name="Epoch">The lease's epoch when the batch began.</param>
/// <param name="WithResources">Whether the batch holds resources.</param>
internal sealed record LeaseHold(long Epoch, bool WithResources);

/// <summary>
/// A process's right to the batches and resources that it holds. The server takes them back a term after it last heard
/// from the process. While the process holds a resource, it gives all its batches up two thirds of a term after it last
/// sent a call that was answered. Each side uses its own clock, so machines need not agree on the time.
/// </summary>
/// <param name="term">The term.</param>
/// <param name="clock">The clock.</param>
/// <param name="armWatchdog">
/// Has the tests stopped after a time unless it is called again, in case this process is suspended. Null sets no time.
/// </param>
internal sealed class Lease(TimeSpan term, TimeProvider clock, Action<TimeSpan?> armWatchdog)
{
    private readonly Lock _gate = new();
    private long _renewed = clock.GetTimestamp();

    /// <summary>Goes up whenever the lease is found lapsed or revoked, which ends all earlier holds.</summary>
    private long _epoch;
    private int _resourceHolders;

    private TimeSpan Left => (term * 2 / 3) - clock.GetElapsedTime(_renewed);

    /// <summary>The time that the watchdog leaves between SIGTERM and SIGKILL, so that both fall in the term.</summary>
    public static TimeSpan Grace(TimeSpan term) => term / 6;

    /// <summary>Notes the answer to a call that was sent at this timestamp. It does not undo a lapse.</summary>
    public void Renew(long sent)
    {
        lock (_gate)
        {
            NoteLapse();
            _renewed = Math.Max(_renewed, sent);
            Arm();
        }
    }

    /// <summary>Notes that the server has taken the batches back.</summary>
    public void Revoke()
    {
        lock (_gate)
        {
            _epoch++;
        }
    }

    /// <summary>Begins a batch.</summary>
    public LeaseHold Hold(bool withResources)
    {
        lock (_gate)
        {
            if (withResources)
            {
                _resourceHolders++;
            }

            Arm();
            return new LeaseHold(_epoch, withResources);
        }
    }

    /// <summary>Whether the lease has lasted ever since the batch began.</summary>
    public bool Covers(LeaseHold hold)
    {
        lock (_gate)
        {
            NoteLapse();
            return hold.Epoch == _epoch;
        }
    }

    /// <summary>Ends a batch, and returns whether the lease covered all of it.</summary>
    public bool Release(LeaseHold hold)
    {
        lock (_gate)
        {
            bool covered = Covers(hold);
            if (hold.WithResources)
            {
                _resourceHolders--;
            }

            Arm();
            return covered;
        }
    }

    private void NoteLapse()
    {
        if (_resourceHolders > 0 && Left <= TimeSpan.Zero)
        {
            _epoch++;
        }
    }

    /// <summary>
    /// The watchdog waits a little longer than the lease, so that a live process stops its own tests.
    /// </summary>
    private void Arm()
    {
        if (_resourceHolders == 0)
        {
            armWatchdog(null);
            return;
        }

        TimeSpan left = Left > TimeSpan.Zero ? Left : TimeSpan.Zero;
        armWatchdog(left + (Grace(term) / 2));
    }
}
