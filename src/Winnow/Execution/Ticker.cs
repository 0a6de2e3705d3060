namespace Winnow.Execution;

/// <summary>Does something again and again in the background, with a pause before each time.</summary>
internal sealed class Ticker : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _ticking;

    public Ticker(TimeSpan pause, TimeProvider clock, Func<Task> tick) => _ticking = RepeatAsync(pause, clock, tick);

    /// <summary>Waits for a tick that is under way, and makes no more. It may be called more than once.</summary>
    public async ValueTask DisposeAsync()
    {
        if (!_stop.IsCancellationRequested)
        {
            _stop.Cancel();
            await _ticking;
            _stop.Dispose();
        }
    }

    private async Task RepeatAsync(TimeSpan pause, TimeProvider clock, Func<Task> tick)
    {
        while (await clock.PauseAsync(pause, _stop.Token))
        {
            await tick();
        }
    }
}
