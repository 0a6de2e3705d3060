using System.Diagnostics;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Runners.Shared;

/// <summary>
/// Cuts a batch into several starts of a tool that cannot be asked to stop between tests. The batch can then end
/// between two starts, with no test cut off and every tear-down run. Times are seconds.
/// </summary>
/// <param name="batch">The batch.</param>
/// <param name="unitOf">Names the tests that should share a start.</param>
internal sealed class ShortStarts(BatchRun batch, Func<TestId, string> unitOf)
{
    /// <summary>A start is filled with this much work, or more where starting is slow.</summary>
    private const double LeastSeconds = 1;

    /// <summary>Up to this much start-up, a few more starts are worth it to test the estimates.</summary>
    private const double CheapStartup = 0.5;

    /// <summary>Keeps the cost of the further starts to about a tenth of the batch.</summary>
    private const int WorkPerStartup = 10;

    /// <summary>Tests may be slower than those before them, so starts grow only this fast.</summary>
    private const int MostGrowth = 4;

    /// <summary>An untimed test may well take this many times its guess.</summary>
    private const int MarginOnGuesses = 5;

    /// <summary>What a start of the tool takes at least, whatever the history says.</summary>
    public TimeSpan LeastStartup { get; init; }

    /// <summary>
    /// A test's place in the tool's order, or null if that is not known. A unit whose untimed tests may not fit the
    /// budget is divided in that order, since the clock could not end it otherwise.
    /// </summary>
    public Func<Candidate, int?> PlaceOf { get; init; } = _ => null;

    /// <summary>
    /// The tests of each start: all at once unless the batch may stop. Run each before asking for the next, because
    /// the time that it took sizes the next.
    /// </summary>
    public IEnumerable<TestId[]> Cut() => batch.MayStop ? CutAsItGoes() : [batch.Tests];

    /// <summary>Takes one piece, and as many more as there is room for.</summary>
    private static List<Candidate> Take(Queue<Candidate[]> pieces, double room, Func<Candidate, double> secondsOf)
    {
        var tests = new List<Candidate>();
        while (pieces.TryPeek(out Candidate[]? piece))
        {
            room -= piece.Sum(secondsOf);
            if (room < 0 && tests.Count > 0)
            {
                break;
            }

            tests.AddRange(pieces.Dequeue());
        }

        return tests;
    }

    private IEnumerable<TestId[]> CutAsItGoes()
    {
        long firstBegan = Stopwatch.GetTimestamp();
        double startup = Math.Max(Micros.ToSeconds(batch.Batch.Startup), LeastStartup.TotalSeconds);
        bool startsAreCheap = startup <= CheapStartup;
        ILookup<object, Candidate> units = batch.Batch.Tests.ToLookup(KeyOf);
        var pieces = new Queue<Candidate[]>(units.SelectMany(PiecesOf));

        // The least that a test is taken to need.
        double floor = Room();
        for (bool isFirst = true; pieces.Count > 0; isFirst = false)
        {
            List<Candidate> tests = Take(pieces, Room(), SecondsOf);
            SetApart(tests, units, isFirst);
            long began = Stopwatch.GetTimestamp();
            yield return [.. tests.Select(batch.IdOf)];

            // The planned start-up may have been a guess.
            if (isFirst && batch.Timing() is { } timing)
            {
                startup = Math.Max(timing.Startup, LeastStartup.TotalSeconds);
            }

            double work = Stopwatch.GetElapsedTime(began).TotalSeconds - startup;
            floor = Math.Max(work, Room() / MostGrowth) / tests.Count;
        }

        double Room()
        {
            TimeSpan? left = batch.TimeLeft - Stopwatch.GetElapsedTime(firstBegan);
            return Math.Max(LeastSeconds, Math.Min(WorkPerStartup * startup, left?.TotalSeconds ?? double.MaxValue));
        }

        double SecondsOf(Candidate test)
        {
            double estimate = test.Guessed ? 0 : Micros.ToSeconds(test.Duration);
            return test.Guessed || startsAreCheap ? Math.Max(estimate, floor) : estimate;
        }
    }

    /// <summary>Units that a test is known to depend on stay in its start.</summary>
    private object KeyOf(Candidate test) =>
        test.Place is { Block: { } block } place && block != place.Unit ? block : unitOf(batch.IdOf(test));

    private IEnumerable<Candidate[]> PiecesOf(IEnumerable<Candidate> unit)
    {
        TimeSpan guessed = Micros.ToTime(unit.Sum(test => test.Guessed ? test.Duration : 0));
        bool mayNotFit = guessed * MarginOnGuesses > batch.TimeLeft;
        bool divides = mayNotFit && unit.All(test => PlaceOf(test) is not null && test.Place?.Dependence is null);
        return divides
            ? unit.OrderBy(PlaceOf).Chunk(1)
            :
            [
                [.. unit],
            ];
    }

    /// <summary>Says what company a start's tests lack. Those at the head of the tool's order lack none.</summary>
    private void SetApart(List<Candidate> tests, ILookup<object, Candidate> units, bool isFirst)
    {
        bool atHead = isFirst && tests[0].Place?.Group.Unordered != true;
        if (atHead || tests.Count == batch.Tests.Length)
        {
            return;
        }

        foreach (IGrouping<object, Candidate> part in tests.GroupBy(KeyOf))
        {
            bool isWholeUnit = part.Count() == units[part.Key].Count();
            batch.SetApart(part.Select(batch.IdOf), isWholeUnit ? Reach.Group : Reach.Unit);
        }
    }
}
