using System.Diagnostics;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Runners.Shared;

/// <summary>
/// Cuts a batch into several starts of a tool that cannot be asked to stop between tests. The batch can then end
/// between two starts, with no test cut off and every tear-down run.
/// </summary>
internal static class ShortStarts
{
    private const double MicrosecondsPerSecond = 1e6;

    /// <summary>A start is filled with this much work, or more where starting is slow.</summary>
    private const double LeastSeconds = 1;

    /// <summary>Keeps the cost of the further starts to about a tenth of the batch.</summary>
    private const int WorkPerStartup = 10;

    /// <summary>Tests of unknown length may be slower than those before them, so starts grow only this fast.</summary>
    private const int MostGrowth = 4;

    /// <summary>
    /// The tests of each start: all at once unless the batch may stop. Run each before asking for the next, because
    /// the time that it took stands in for estimates that are missing.
    /// </summary>
    /// <param name="batch">The batch.</param>
    /// <param name="unitOf">Names the tests that must share a start.</param>
    public static IEnumerable<TestId[]> Of(BatchRun batch, Func<TestId, string> unitOf) =>
        batch.MayStop ? Cut(batch.Batch, unitOf) : [batch.Tests];

    private static IEnumerable<TestId[]> Cut(Batch batch, Func<TestId, string> unitOf)
    {
        double room = Math.Max(LeastSeconds, WorkPerStartup * batch.Startup / MicrosecondsPerSecond);
        double guess = room;
        var units = new Queue<IEnumerable<Candidate>>(batch.Tests.GroupBy(test => unitOf(test.Id)));
        while (units.Count > 0)
        {
            TestId[] tests = Take(units, room, guess);
            long began = Stopwatch.GetTimestamp();
            yield return tests;

            double pace = Stopwatch.GetElapsedTime(began).TotalSeconds / tests.Length;
            guess = Math.Max(pace, room / (MostGrowth * tests.Length));
        }
    }

    /// <summary>Takes one unit, and as many more as there is room for.</summary>
    private static TestId[] Take(Queue<IEnumerable<Candidate>> units, double room, double guess)
    {
        var tests = new List<TestId>();
        while (units.TryPeek(out IEnumerable<Candidate>? unit))
        {
            room -= unit.Sum(test => test.Guessed ? guess : test.Duration / MicrosecondsPerSecond);
            if (room < 0 && tests.Count > 0)
            {
                break;
            }

            tests.AddRange(units.Dequeue().Select(test => test.Id));
        }

        return [.. tests];
    }
}
