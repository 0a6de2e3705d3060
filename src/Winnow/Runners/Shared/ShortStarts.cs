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

    /// <summary>Up to this many seconds of start-up, a few more starts are worth it to test the estimates.</summary>
    private const double CheapStartup = 0.5;

    /// <summary>Keeps the cost of the further starts to about a tenth of the batch.</summary>
    private const int WorkPerStartup = 10;

    /// <summary>Tests may be slower than those before them, so starts grow only this fast.</summary>
    private const int MostGrowth = 4;

    /// <summary>
    /// The tests of each start: all at once unless the batch may stop. Run each before asking for the next, because
    /// the time that it took sizes the next.
    /// </summary>
    /// <param name="batch">The batch.</param>
    /// <param name="unitOf">Names the tests that must share a start.</param>
    /// <param name="leastStartup">What a start of the tool takes at least, whatever the history says.</param>
    public static IEnumerable<TestId[]> Of(BatchRun batch, Func<TestId, string> unitOf, TimeSpan leastStartup = default)
    {
        double startup = Math.Max(batch.Batch.Startup / MicrosecondsPerSecond, leastStartup.TotalSeconds);
        return batch.MayStop ? Cut(batch, UnitsOf(batch, unitOf), startup) : [batch.Tests];
    }

    /// <summary>
    /// The same for a tool that can run any part of a unit. A unit whose untimed tests may not fit the budget is
    /// divided, since the clock could not end it otherwise.
    /// </summary>
    public static IEnumerable<TestId[]> Dividing(BatchRun batch, Func<TestId, string> unitOf)
    {
        if (!batch.MayStop)
        {
            return [batch.Tests];
        }

        var pieces = new List<Candidate[]>();
        foreach (Candidate[] unit in UnitsOf(batch, unitOf))
        {
            TimeSpan guessed = Micros.ToTime(unit.Sum(test => test.Guessed ? test.Duration : 0));
            if (guessed > batch.TimeLeft && !unit.Any(test => test.Place?.Dependence is not null))
            {
                batch.Divide(unit.Skip(1).Select(test => test.Id));
                pieces.AddRange(unit.Chunk(1));
            }
            else
            {
                pieces.Add(unit);
            }
        }

        return Cut(batch, pieces, batch.Batch.Startup / MicrosecondsPerSecond);
    }

    private static IEnumerable<Candidate[]> UnitsOf(BatchRun batch, Func<TestId, string> unitOf) =>
        batch.Batch.Tests.GroupBy(test => KeyOf(test, unitOf), (_, unit) => unit.ToArray());

    private static IEnumerable<TestId[]> Cut(BatchRun batch, IEnumerable<Candidate[]> pieces, double startup)
    {
        bool startsAreCheap = startup <= CheapStartup;
        double room = RoomFor(startup);

        // The least that a test is taken to need.
        double floor = room;
        double SecondsOf(Candidate test)
        {
            double estimate = test.Guessed ? 0 : test.Duration / MicrosecondsPerSecond;
            return test.Guessed || startsAreCheap ? Math.Max(estimate, floor) : estimate;
        }

        var units = new Queue<IEnumerable<Candidate>>(pieces);
        while (units.Count > 0)
        {
            TestId[] tests = Take(units, room, SecondsOf);
            long began = Stopwatch.GetTimestamp();
            yield return tests;

            double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
            if (startsAreCheap && batch.Timing() is { } timing)
            {
                // The planned start-up may have been a guess.
                room = RoomFor(Math.Min(startup, timing.Startup));
            }

            floor = Math.Max(seconds, room / MostGrowth) / tests.Length;
        }
    }

    private static double RoomFor(double startup) => Math.Max(LeastSeconds, WorkPerStartup * startup);

    /// <summary>Units that a test is known to depend on stay in its start.</summary>
    private static object KeyOf(Candidate test, Func<TestId, string> unitOf) =>
        test.Place is { Block: { } block } place && block != place.Unit ? block : unitOf(test.Id);

    /// <summary>Takes one unit, and as many more as there is room for.</summary>
    private static TestId[] Take(Queue<IEnumerable<Candidate>> units, double room, Func<Candidate, double> secondsOf)
    {
        var tests = new List<TestId>();
        while (units.TryPeek(out IEnumerable<Candidate>? unit))
        {
            room -= unit.Sum(secondsOf);
            if (room < 0 && tests.Count > 0)
            {
                break;
            }

            tests.AddRange(units.Dequeue().Select(test => test.Id));
        }

        return [.. tests];
    }
}
