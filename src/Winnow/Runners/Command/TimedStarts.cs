using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Command;

/// <summary>
/// Keeps timeouts where nothing says which test is running. No start may last longer than the shortest timeout of its
/// tests. One that does is stopped, and its tests get a start each, which shows the one that hangs.
/// </summary>
/// <param name="batch">The batch.</param>
/// <param name="unitOf">Names the tests that should share a start.</param>
/// <param name="runStart">Runs some tests in one start, which the token kills.</param>
internal sealed class TimedStarts(
    BatchRun batch,
    Func<TestId, string> unitOf,
    Func<TestId[], CancellationToken, Task> runStart
)
{
    /// <summary>A start is planned to take at most this share of its limit, so that few healthy ones overrun.</summary>
    private const double PlannedShare = 0.5;

    /// <summary>A timer takes no more.</summary>
    private static readonly TimeSpan LongestLimit = TimeSpan.FromMilliseconds(int.MaxValue);

    private readonly Dictionary<TestId, TimeSpan> _estimates = batch.Batch.Tests.ToDictionary(batch.IdOf, test =>
        Micros.ToTime(test.Duration)
    );

    public async Task RunAsync(TestId[] tests)
    {
        if (tests.Min(batch.TimeoutOf) is not { } limit)
        {
            await runStart(tests, batch.Kill);
            return;
        }

        foreach ((int place, List<TestId> part) in Cut(tests, limit * PlannedShare).Index())
        {
            if (place > 0)
            {
                batch.SetApart(part, Reach.Group);
            }

            await RunPartAsync([.. part]);
        }
    }

    /// <summary>Whole units, as many as fit the room.</summary>
    private List<List<TestId>> Cut(TestId[] tests, TimeSpan room)
    {
        List<List<TestId>> parts = [];
        TimeSpan used = TimeSpan.Zero;
        foreach (IGrouping<string, TestId> unit in tests.GroupBy(unitOf))
        {
            TimeSpan needed = unit.Aggregate(TimeSpan.Zero, (sum, test) => sum + _estimates[test]);
            if (parts.Count == 0 || used + needed > room)
            {
                parts.Add([]);
                used = TimeSpan.Zero;
            }

            parts[^1].AddRange(unit);
            used += needed;
        }

        return parts;
    }

    private async Task RunPartAsync(TestId[] tests)
    {
        if (tests is [TestId only])
        {
            await RunAloneAsync(only);
            return;
        }

        TimeSpan limit = tests.Min(batch.TimeoutOf) is { } least && least < LongestLimit ? least : LongestLimit;
        if (await EndsWithinAsync(tests, limit))
        {
            return;
        }

        batch.Notice(
            $"a start of {Wording.Count(tests.Length, "test")} took longer than the timeout of "
                + $"{Durations.Format(limit)}, so they run again one by one"
        );
        batch.SetApart(tests, Reach.Unit);
        foreach (TestId test in tests)
        {
            await RunAloneAsync(test);
        }
    }

    private async Task<bool> EndsWithinAsync(TestId[] tests, TimeSpan limit)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(batch.Kill);
        deadline.CancelAfter(limit);
        try
        {
            await runStart(tests, deadline.Token);
            return true;
        }
        catch (OperationCanceledException) when (!batch.Kill.IsCancellationRequested)
        {
            return false;
        }
    }

    /// <summary>The test is known to be running, so its timeout is kept as for any runner.</summary>
    private async Task RunAloneAsync(TestId test)
    {
        batch.Started(test);
        try
        {
            await runStart([test], batch.Kill);
        }
        finally
        {
            batch.Paused(test);
        }
    }
}
