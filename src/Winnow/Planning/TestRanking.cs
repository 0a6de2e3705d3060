using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Auto;

namespace Winnow.Planning;

/// <summary>
/// The rank stage: what a ranker makes of one cycle's tests. Plans and replays both start from it. Tests are known by
/// their index in the list that was ranked.
/// </summary>
internal sealed class TestRanking
{
    /// <param name="ranker">The ranker, after the cycles before this one.</param>
    /// <param name="tests">The suite, sorted.</param>
    /// <param name="changes">The files that have changed.</param>
    /// <param name="head">Gives what is checked out.</param>
    /// <param name="adjust">Changes the default ranker's priorities by what the history does not know.</param>
    /// <param name="isNarrowed">Whether the suite is only a part of the tests that there are.</param>
    public TestRanking(
        Ranker ranker,
        TestId[] tests,
        IReadOnlyList<string> changes,
        Func<Head>? head = null,
        Action<double[]>? adjust = null,
        bool isNarrowed = false
    )
    {
        Ranker = ranker;
        string[] keys = Array.ConvertAll(tests, test => test.HistoryKey);
        Assessment = ranker.Model.Assess(keys, changes, head, isNarrowed);
        Priorities = ranker.Priorities(Assessment);
        if (IsAuto)
        {
            adjust?.Invoke(Priorities);
        }

        Order = ranker.Order(Assessment, Priorities);
    }

    public Ranker Ranker { get; }

    public Assessment Assessment { get; }

    /// <summary>A number for each test; higher runs earlier.</summary>
    public double[] Priorities { get; }

    /// <summary>The tests, most urgent first.</summary>
    public int[] Order { get; }

    /// <summary>Whether the ranker is the default one, whose priorities have a scale.</summary>
    public bool IsAuto => Ranker.Settings.Name == RankerSettings.Auto;

    /// <summary>The tests that must run now or starve, most overdue first.</summary>
    /// <param name="budget">Seconds of tests that the cycle can run.</param>
    /// <param name="longest">The longest test that could run at all.</param>
    public List<int> Due(double budget, double longest) =>
        Starvation.Due(Assessment, Ranker.Settings.IdleLimit, budget, longest);
}
