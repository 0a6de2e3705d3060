using System.Collections.Concurrent;
using Microsoft.Extensions.Time.Testing;

namespace Winnow.Tests.Execution.Simulation;

/// <summary>
/// Runs asynchronous code on one thread, and moves the clock on only when all of it is waiting. Minutes of a run thus
/// take milliseconds, and happen in the same order every time.
/// </summary>
internal sealed class VirtualTime : SynchronizationContext
{
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan Longest = TimeSpan.FromMinutes(20);

    private readonly ConcurrentQueue<Action> _ready = [];

    public FakeTimeProvider Clock { get; } = new(DateTimeOffset.UtcNow);

    /// <summary>Seconds since the beginning.</summary>
    public double Now => (Clock.GetUtcNow() - Clock.Start).TotalSeconds;

    public override void Post(SendOrPostCallback d, object? state) => _ready.Enqueue(() => d(state));

    public Task PassAsync(double seconds, CancellationToken cancel = default) =>
        Task.Delay(TimeSpan.FromSeconds(seconds), Clock, cancel);

    public T Run<T>(Func<Task<T>> work)
    {
        SynchronizationContext? outer = Current;
        SetSynchronizationContext(this);
        try
        {
            Task<T> task = work();
            while (!task.IsCompleted)
            {
                TakeStep();
            }

            return task.GetAwaiter().GetResult();
        }
        finally
        {
            SetSynchronizationContext(outer);
        }
    }

    private void TakeStep()
    {
        if (_ready.TryDequeue(out Action? next))
        {
            next();
            return;
        }

        Assert.True(Now < Longest.TotalSeconds, "the run does not end");
        Clock.Advance(Step);
    }
}
